"""What a kWh and a month cost under each pricing model.

What always holds:

- A model is one module here, named as in `tariffs/models.toml`, with one subclass of `model.PricingModel`.
- Nothing outside this folder asks which model an offer has. It gets the model from `offers.Pricing`.
- A model is asked about days over which the terms, the price list, the taxes and the month all stay the same.
"""
