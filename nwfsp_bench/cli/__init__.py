"""A thin command per file: parse, call, print. Heavy imports wait inside the commands, so that help is instant."""
