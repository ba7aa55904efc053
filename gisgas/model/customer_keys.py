"""Names and accounts of customers, compared as a clerk compares them."""

import re
from functools import lru_cache

from .spelling import fold, plain

_WORD = re.compile(r"\d+|[^\W\d_]+")
_FILLER = re.compile(r"\b(?:ул|улица|вул|вулиця|street)\b|(?<![\d])\b(?:д|дом|буд|будинок)\b(?=\W*\d)")
_KIND_OF_PLACE = re.compile(
    r"(?:^|[,(]) ?(?:[сгдпмх]|пос|пгт|смт|дер|ст|село|город|місто|деревня|пос[её]лок|селище|хутор)"
    r"\b(?=\W+[^\W\d]{2})"
)
_fold_word = lru_cache(maxsize=4096)(fold)  # a town has few streets


def name_key(name: str) -> str:
    """A key that is equal for two spellings of one name or address. Numbers stay apart.

    >>> name_key("ул. Ленина, д. 5А") == name_key("ЛЕНИНА 5 a"), name_key("Mira 1/2") == name_key("Mira 12")
    (True, False)
    """
    words = _WORD.findall(_FILLER.sub(" ", plain(name).replace("'", "").replace("’", "")))
    return " ".join(word.lstrip("0") or "0" if word.isdigit() else _fold_word(word) for word in words)


@lru_cache(maxsize=4096)
def place_key(name: str) -> str:
    """The key of a settlement, or of an address with its settlement, whatever kind of place it is called.

    >>> place_key("с. Покровка, ул. Мира, д. 5") == place_key("Покровка Мира 5")
    True
    """
    return name_key(_KIND_OF_PLACE.sub(" ", plain(name)))


def account_key(account: str) -> str:
    """A key that is equal whatever an account's spaces, letter case and leading zeros. Zero is no account.

    >>> account_key("00 123-a") == account_key("123-A"), account_key("120.0")
    (True, '120')
    """
    if not account or (account.isascii() and account.isdigit()):
        return account.lstrip("0")
    bare = re.sub(r"(?<=\d)[.,]0$", "", plain(account).replace(" ", "")).lstrip("'№#0")
    return _WORD.sub(lambda word: fold(word[0]), bare) if _WORD.search(bare) else ""


def account_keys(accounts: str) -> list[str]:
    """The keys of a feature's accounts, which commas or semicolons part."""
    return list(listed_accounts(accounts))


def listed_accounts(accounts: str) -> dict[str, str]:
    """A feature's accounts as they are written, by their keys."""
    return {key: account.strip() for account in re.split("[,;]", accounts) if (key := account_key(account))}
