"""Reconfiguring a constellation in phase and altitude for an emergency (Hu et al. 2021)."""
