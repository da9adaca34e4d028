"""Operator studies, fitness landscapes, audits of instance sets, and the reproduction of the thesis."""
