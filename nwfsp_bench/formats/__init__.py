"""File formats. `reading` and `writing` choose among them; `text` alone decodes bytes."""
