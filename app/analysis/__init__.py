"""Questions answered by solving many variants of one day: policies, sweeps, settlements."""
