"""A module per file format. `reading` and `writing` choose among them; `text` alone decodes bytes."""
