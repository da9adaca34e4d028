"""Instances, schedules, the reduction to ATSP with release dates, and the checker."""
