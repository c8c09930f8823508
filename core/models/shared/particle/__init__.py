"""What the models with changing volatility share: priors, estimation, profiles and results."""
