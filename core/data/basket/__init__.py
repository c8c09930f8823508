"""A price index in its parts.

A `BasketRequest` names `Components`: the CPI's (`cpi`), the PCE's (`pce`) or a user's (`files`).
`prepare` cuts, adjusts and bridges them into a `Basket`, whose measures are in `measures`.

A model of sectors is fitted to a basket's `sector_rates` and `sector_weights`, less `excluded`.
"""

from core.data.basket.basket import Basket
from core.data.basket.components import Components
from core.data.basket.prepare import prepare_basket, prepare_basket_with
from core.data.basket.request import BasketRequest
