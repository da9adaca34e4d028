"""Users' code: naming, loading, seeding and watching their solvers and generators."""
