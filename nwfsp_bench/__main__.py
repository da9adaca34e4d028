"""`python -m nwfsp_bench`."""

from nwfsp_bench.cli.main import main

main(prog_name="nwfsp-bench")
