"""What an account's name suggests, in the codes of common models and in several languages."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from .grammar import KINDS, among
from .structure import TAXES

# Words without their accents. A * is any letters, and a _ is a space or none. Where a script has
# no spaces, a word is found anywhere in a name.
_WORDS = {
    "tax": "*tax(?!i)* *taxin* levy levies duty duties dues subsid* impuesto* imposto*"
    " impost[ae] impots? tribut* *steuern? belasting* pajak vergi* podat* thue налог* 税 稅 조세"
    " 세금 ضرائب ضريبة",
    "direct_tax": "[dy]_tax dtx td[hf]? pit cit irpf isr ндфл 소득세 직접세",
    "indirect_tax": "[aisv]_tax idt ti ptx vat gst iva tva icms ipi mwst excises?"
    " ндс акциз* 간접세",
    "labour_tax": "payroll* ssc css social_(security_)?contributions? cotisations? cotizaciones",
    "factor_tax": "f_tax",
    "tariff": "m_tax mtx trf tar tm tarif* *tarr?iff?s? customs douane* arancel* aduan* zolle? dazi"
    " bea_masuk gumruk* пошлин* таможен* 関税 关税 關稅 관세 جمرك*",
    "export_tax": "e_tax etx tix",
    "factor": "factors? fac facteurs? factores fator(es)? faktor* fattori фактор* 要素",
    "labour": "f?lab flab* labou?r* wages? salar* workers? employees *skilled trabaj* trabalh*"
    " travail* main_d_(oe|œ)uvre mano_de_obra remunerac* arbeit* arbeid lohne? lavoro tenaga_kerja"
    " emek isgucu praca lao_đong труд* зарплат* заработн* 労働 劳动 勞動 雇用者 노동 العمل",
    "capital": "f?cap fcap* capita(l|le|ux) kap kapita* surplus profits? excedente* ebe modal"
    " sermaye капитал* прибыл* 資本 资本 営業余剰 자본 رأس_المال",
    "resource": "f?lnd f?land fliv natural_resources? natres tierras? terres? terra boden tanah"
    " земл* 土地 토지",
    "household": "hhd* hh hoh hou house_hold* consumers? famil* npi npish isflsh isblsm"
    " hogar* menages? haushalt* huishoud* famiglie rumah_tangga hane* gospodarstw* ho_gia_đinh"
    " домохоз* домашн* населени* 家計 居民 住户 家庭 가계 الأسر",
    "enterprise": "ent enterprises? firms? corp corporat* compan(y|ies) business(es)? empresa*"
    " entreprises? societes? sociedades unternehmen imprese bedrijven perusahaan firmalar"
    " doanh_nghiep предприят* фирм* корпорац* 企業 企业 기업 الشركات",
    "government": "[fsl]?govt? gvt governments? state gob gobierno* governo gouvernement* etat"
    " estado staat regierung overheid administrations?_publiques? apu pemerintah devlet"
    " hukumet rzad chinh_phu правительств* государств* 政府 정부 الحكومة",
    "saving": "s_i inv inv_sav sav_inv invest* sav savings? accumulat* gfcf fbcf fbkf"
    " cap(ital)?_(acc(t|ount)?|formation) ahorro* inversion* acumula* poupanca epargne* ersparnis*"
    " sparen risparmi* tabungan tasarruf* yatırım* đau_tu инвестиц* сбережен* накоплени*"
    " 投資 投资 貯蓄 储蓄 資本形成 资本形成 투자 저축 الاستثمار الادخار",
    "stocks": "[dv]_stk stocks? inventor(y|ies) existencias inventarios? estoques? vorrat* scorte"
    " запас* 在庫 存货 库存 재고",
    "world": "ro_w ext world foreign* abroad external rdm mundo exterior monde etranger exterieur"
    " ausland welt estero mondo buitenland luar_negeri dunya zagranica nuoc_ngoai мир"
    " 海外 外国 国外 世界 해외 국외 العالم",
    "margin": "trc trn(sc|cst)_[dem]? margins? marges? margen(es|s)? *spannen наценк* マージン",
    "activity": "activit* actividad* atividade* industr(y|ies) sectors? branches?"
    " отрасл* 活動 活动",
    "commodity": "commodit* goods? products? productos? produits? produtos? bienes guter"
    " товар* 商品",
    "consumption": "consumption consumo* consommation konsum* потреблени* 消費 消费 소비",
    # These say what a tax falls on, if the account is one.
    "on income": "dir direc* diret* direkt* f?inc income* personal renta renda revenus? ingres*"
    " einkommen* доход* прям* 所得 直接",
    "on products": "ind *indirec* *indiret* *indirekt* sal sales output out production value_added"
    " ventas? ventes? produccion producao umsatz* косвенн* 間接 间接 生産 生产 增值",
    "on imports": "imp import* einfuhr* импорт* 輸入 进口 수입",
    "on exports": "exp export* ausfuhr* экспорт* 輸出 出口 수출",
}
# These are as often the code of an industry.
_LOOSE = {"labour": "^l", "capital": "^k", "consumption": "cons?", "commodity": "^com"}
_FILLERS = (
    "of the and on less net rest other account changes? in de del du des la los resto? reste"
    " general central fed(eral)? stt? local provincial municipal"
)
_TAX_WORDS = {"tax", *TAXES}
_KINDS = {
    "factor": "factor",
    "labour": "factor",
    "resource": "factor",
    "capital": "factor saving",
    "household": "household basket",
    "enterprise": "enterprise household",
    "government": "government basket",
    "saving": "saving stocks",
    "stocks": "saving stocks",
    "world": "world",
    "margin": "margin output",
    "activity": "activity sector",
    "commodity": "commodity sector output exports imports retail",
    "consumption": "basket retail household government",
}
_INDUSTRIES = among("activity sector commodity added output exports imports retail")


class Name(NamedTuple):
    """Its `meanings`, the `kinds` that would not belie it, and those that it `claims` outright.

    It `is_exact` if it holds nothing but words for one role.
    """

    meanings: frozenset[str]
    kinds: np.ndarray
    claims: np.ndarray
    is_exact: bool = False

    @property
    def suggests(self) -> str:
        """The foremost meaning, or "" if it has none."""
        found = (x for x in (*TAXES, "tax", "stocks", "saving", *_KINDS) if x in self.meanings)
        return next(found, "")


NAMELESS = Name(frozenset(), np.ones(len(KINDS), bool), np.zeros(len(KINDS), bool))


def read_names(accounts: Sequence[str], descriptions: Mapping[str, str] = {}) -> list[Name]:
    """An account's description stands in for its name, if it means anything."""
    folded = {name.casefold() for name in accounts}
    endings = Counter(name.partition(".")[2].casefold() for name in accounts)
    found = []
    for name in accounts:
        meanings, is_whole = _meanings(name)
        if name in descriptions and (described := _meanings(descriptions[name]))[0]:
            meanings, is_whole = described
        meanings |= _as_twin(name.casefold(), folded)
        # PEP's way: AG.CAP is the tax on the factor K.CAP.
        ending = name.partition(".")[2].casefold()
        found.append(_name(meanings, is_whole, bool(ending) and endings[ending] > 1))
    return found


def _as_twin(name: str, names: set[str]) -> set[str]:
    """IFPRI's ways: amaiz is the activity that makes the commodity cmaiz, and AGR-A makes AGR-C."""
    meanings = {"a": "activity", "c": "commodity"}
    if name[1:] and name[0] in meanings and {f"a{name[1:]}", f"c{name[1:]}"} <= names:
        return {meanings[name[0]]}
    if re.fullmatch(r".+[\W_][ac]", name) and {f"{name[:-1]}a", f"{name[:-1]}c"} <= names:
        return {meanings[name[-1]]}
    return set()


def _name(meanings: set[str], is_whole: bool, has_namesake: bool) -> Name:
    told = meanings & _KINDS.keys()
    if meanings & _TAX_WORDS:
        # Social contributions may go to a fund of their own, which spends them.
        kinds, is_plain = among("tax subsidy" + " government" * ("labour_tax" in meanings)), True
    elif told:
        told = told & {"saving", "stocks"} or told
        kinds = among(" ".join(_KINDS[each] for each in told))
        is_plain = len(told - {"factor"}) <= 1 and "consumption" not in told
    else:
        return NAMELESS._replace(meanings=frozenset(meanings))
    is_exact = is_whole and is_plain and not has_namesake and meanings != {"factor"}
    is_exact &= meanings.isdisjoint({"activity", "commodity"}) or bool(meanings & _TAX_WORDS)
    is_factor = bool(kinds[KINDS.index("factor")])
    claims = kinds & is_plain & (not has_namesake if is_factor else is_whole or not told)
    if is_factor:
        kinds = kinds | among("tax") & has_namesake | among("enterprise") & (not is_whole)
    # With other words beside it, as in "Land transport", any word may name an industry.
    if not is_whole and told not in ({"activity"}, {"commodity"}):
        kinds = kinds | _INDUSTRIES
    return Name(frozenset(meanings), kinds, claims, is_exact)


def _meanings(name: str) -> tuple[set[str], bool]:
    """Also whether they account for the whole name."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    text = rest = re.sub(r"[\W\d_]+", " ", _plain(spaced)).strip()
    meanings = set()
    for meaning, words in _WORDS.items():
        if _pattern(words).search(text):
            meanings.add(meaning)
            rest = _pattern(words).sub(" ", rest) if rest.strip() else rest
    loose = {meaning for meaning, words in _LOOSE.items() if _pattern(words).search(text)}
    if meanings & _KINDS.keys():
        loose -= {"labour", "capital"}
    is_whole = not _pattern(f"{_FILLERS} [a-z]").sub("", rest).strip()
    return meanings | loose, is_whole and not loose


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(x for x in letters if not unicodedata.combining(x)))


@cache
def _pattern(words: str) -> re.Pattern[str]:
    parts = (_plain(word).replace("*", r"\w*").replace("_", " ?") for word in words.split())
    spaced, unspaced = list[str](), list[str]()
    for part in parts:
        (unspaced if unicodedata.east_asian_width(part[0]) == "W" else spaced).append(part)
    return re.compile("|".join([rf"\b(?:{'|'.join(spaced)})\b", *unspaced]))
