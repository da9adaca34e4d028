"""The literature's text layouts, and our plain one."""
