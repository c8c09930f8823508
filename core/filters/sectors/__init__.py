"""The Gibbs sampler for a trend from sectors. `core.filters.plain.sectors` is its twin."""
