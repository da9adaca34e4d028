"""Tables in CSV and xlsx: shops, schedules and results."""
