"""Each model in plain NumPy, written from its page of the manual.

They share only the random numbers with the product: distributions, calibration and tallying are
their own, slow and obvious.
"""
