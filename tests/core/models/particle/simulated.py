"""Simulated data from the particle models, written from their equations alone."""

import numpy as np
import pandas as pd


def quarterly(values):
    return pd.Series(
        values, pd.period_range("1800Q1", periods=len(values), freq="Q"), name="simulated"
    )


def local_level(rng, periods, theta_q, theta_sigma):
    """The series, its trend, and the noise's standard deviation."""
    sd = np.exp(np.cumsum(theta_sigma * rng.standard_normal(periods)) / 2)
    q = 0.2 * np.exp(np.cumsum(theta_q * rng.standard_normal(periods)))
    trend = np.append(0, np.cumsum(sd * np.sqrt(q) * rng.standard_normal(periods))[:-1])
    return quarterly(trend + sd * rng.standard_normal(periods)), trend, sd


def two_volatilities(rng, periods, theta_eta, theta_epsilon):
    """Stock and Watson's model."""
    logs = np.cumsum(rng.standard_normal((2, periods)), axis=1) * [[theta_eta], [theta_epsilon]]
    steps, noise = np.exp(logs / 2) * rng.standard_normal((2, periods))
    return quarterly(np.cumsum(steps / 2) + noise)


def drifting_autoregression(rng, periods, nsr, theta_sigma, nu):
    """An AR(1) series, its coefficients and the noise's scale, redrawn if the series explodes.

    The model lets the slope drift past 1. Of 100 series with the tests' settings, 11 passed 10⁴
    within 150 periods and 54 within 600. Half of those went on past 10¹², which no model accepts.
    """
    while (drawn := _attempt(rng, periods, nsr, theta_sigma, nu)) is None:
        pass
    return drawn


def _attempt(rng, periods, nsr, theta_sigma, nu, known=10):
    """The drift's covariance is ρσ²wP, so the filter runs beside the simulation. After `known`
    periods the coefficients are drawn from its posterior, which stands for the diffuse prior.
    """
    beta, information, moment, lag = np.array([1.0, 0.3]), np.zeros((2, 2)), np.zeros(2), 1.0
    values, betas, scales = [], [], [1.0]
    for t in range(periods):
        growth = scales[-1] ** 2 * information[0, 0] / nsr**2
        if t >= known:
            covariance = np.linalg.inv(information)
            root = np.linalg.cholesky(covariance)
            if t == known:
                beta = covariance @ moment + root @ rng.standard_normal(2)
            beta = beta + np.sqrt(growth) * root @ rng.standard_normal(2)
        scales.append(scales[-1] * np.exp(theta_sigma * rng.standard_normal() / 2))
        variance, x = scales[-1] ** 2 * nu / rng.chisquare(nu), np.array([1.0, lag])
        lag = x @ beta + np.sqrt(variance) * rng.standard_normal()
        information = information / (1 + growth) + np.outer(x, x) / variance
        moment = moment / (1 + growth) + x * lag / variance
        if abs(lag) > 1e4:
            return None
        values.append(lag)
        betas.append(beta)
    return quarterly([1.0, *values]), np.array(betas), np.array(scales[1:])


def share_covered(band, truth, skip=0):
    return ((band["lower"] <= truth) & (truth <= band["upper"])).iloc[skip:].mean()


def assert_about_ninety_percent(shares):
    """`shares` has a row for each independent series; they measure their own sampling error."""
    shares = np.array(shares)
    error = shares.std(axis=0, ddof=1) / np.sqrt(len(shares))
    assert (error < 0.025).all()
    assert (np.abs(shares.mean(axis=0) - 0.9) < 3.5 * error).all(), shares.mean(axis=0)
