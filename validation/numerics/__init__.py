"""Arithmetic that holds for any posterior, and so may be shared by quadrature and sampling."""
