"""The functions and classes that `import nwfsp_bench` offers."""
