"""Finding a financial matrix's capital accounts and assets, which all have the role saving."""

from __future__ import annotations

import numpy as np

from .grammar import KINDS, among

_FEWEST_SAVERS, _MOST_ACCOUNTS = 3, 100


def financial_block(flows: np.ndarray) -> np.ndarray:
    """The accounts among which savings are lent and borrowed, under any names.

    Money enters such a block only as saving, and each saver pays one account of it. So it is grown
    from the accounts that deal both ways with some one, by adding whoever pays two of its members.
    """
    sizes = np.abs(flows)
    np.fill_diagonal(sizes, 0)
    pays = sizes > 0
    for block in pays & pays.T:
        while 1 < block.sum() <= _MOST_ACCOUNTS:
            if (joining := ~block & (pays[block].sum(axis=0) > 1)).any():
                block = block | joining
            elif _is_financial(sizes, block):
                return np.flatnonzero(block | ~((pays | pays.T) @ ~block))
            else:
                break
    return np.array([], int)


def _is_financial(sizes: np.ndarray, block: np.ndarray) -> bool:
    """Several accounts collect savings, and the rest deal only with those. The savers earn their
    income elsewhere, spend a part of it, and buy the goods that the block invests in."""
    received = sizes[block]
    savers = received.any(axis=0) & ~block
    is_collector = received[:, savers].any(axis=1)
    # This test is quick, and most blocks of a large table fail it.
    if is_collector.sum() < _FEWEST_SAVERS:
        return False
    paid_out = sizes[:, block] * ~block[:, None]
    spent = paid_out.sum(axis=1)
    goods = int(np.argmax(spent))
    return bool(
        not paid_out[:, ~is_collector].any()
        and not savers[goods]
        and np.count_nonzero(sizes[goods, savers]) > 1
        and (2 * spent[savers] < sizes[savers].sum(axis=1)).all()
        and sizes[np.ix_(~block, savers)].any(axis=0).all()
    )


def with_finance(flows: np.ndarray, claims: np.ndarray) -> np.ndarray:
    """An account that deals only with those named for saving, or abroad, is a financial one."""
    partners, saving = (flows != 0) | (flows.T != 0), KINDS.index("saving")
    np.fill_diagonal(partners, False)
    others = ~claims[:, among("saving world")].any(axis=1)
    is_financial = (partners @ claims[:, saving]) & ~(partners @ others)
    return np.asarray(claims | np.outer(is_financial, among("saving")))
