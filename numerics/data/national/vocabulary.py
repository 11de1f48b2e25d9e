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
    "tax": "*tax(?!i)* *taxin* tx levy levies duty duties dues tls subsid* subvenc* subvention*"
    " impuesto* imposto*"
    " impost[ae] impots? tribut* *steuern? belasting* pajak vergi* podat* thue налог* 税 稅 조세"
    " 補助金 补贴 보조금 세금 ضرائب ضريبة",
    "direct_tax": "[dy]_tax dtx td[hf]? pit cit irpf isr ндфл 소득세 법인세 직접세",
    "indirect_tax": "([aipsv]|act)_tax idt ti ptx vatx? gst iva tva icms ipi mwst kdv otv ppn"
    " exc(ises?)? psub sub_(com|act) ндс акциз* 간접세 생산세 생산물세 부가가치세",
    "labour_tax": "payroll* ssc css(oc)? social_(security_)?contributions? cotisations?"
    " cotizaciones contribu*_socia* sozialbeitr* 社会保険料 社会負担 社会保险 사회부담금",
    "factor_tax": "f_tax",
    "tariff": "m_tax mtx trf tar tm tarif* *tarr?iff?s? customs douane* arancel* aduan* zolle? dazi"
    " bea_masuk gumruk* пошлин* таможен* 関税 关税 關稅 관세 جمرك*",
    "export_tax": "e_tax etx tix",
    "factor": "factors? fact? fctr facteurs? factores fator(es)? faktor* fattori фактор* 要素"
    " generation_of_income",
    "labour": "lab f_lab* labou?r* wages? salar* workers? employees *skilled (un)?skill?"
    " trab trabaj* trabalh*"
    " travail* main_d_(oe|œ)uvre mano_de_obra remunerac* arbeit* arbeid lohne? lavoro tenaga_kerja"
    " emek isgucu praca lao_đong труд* зарплат* заработн* 労働 劳动 勞動 雇用者 노동 피용자 العمل",
    "capital": "cap f_cap* capita(l|le|ux) ca?ptl kap kapita* surplus profits? excedente* ebe"
    " depr(y|ec*)? modal sermaye капитал* прибыл* 資本 资本 営業余剰 자본 영업잉여 رأس_المال",
    "resource": "f?lnd f?land fliv natural_resources? natl?re?s tierras? terres? terra boden tanah"
    " земл* 土地 토지",
    "household": "hhl?d* hh hoh hous? house_hold* consumers? famil* npi npish isfls[fh] isblsm"
    " hogar* menages? haushalt* huishoud* famiglie rumah_tangga hane* gospodarstw* ho_gia_đinh"
    " домохоз* домашн* населени* 家計 居民 住户 家庭 가계 الأسر",
    "enterprise": "entr? enterprises? firms? corp corporat* compan(y|ies) business(es)? empresa*"
    " entreprises? societes? sociedades unternehmen imprese bedrijven perusahaan firmalar"
    " sirket*"
    " doanh_nghiep предприят* фирм* корпорац* 企業 企业 기업 الشركات",
    "government": "[fsl]?govt? gvn?t governments? state gob gobierno* governos? gouvernement* etat"
    " estado staat regierung overheid administra(tion|cion|coe)*_publi[cq]* apu pemerintah"
    " ^(fed(eral)?|local|centre|states)$ devlet kamu"
    " hukumet rzad chinh_phu правительств* государств* 政府 社会保障基金 정부 الحكومة",
    "saving": "s_i i_s g?inv inv(t|n?g) inv_sav sav_inv invest* sav savings? accumulat* gfcf"
    " ^acc$ fbcf fbkf (conta|cuenta|compte)_de_capital forma[ct]*_brut[ae]_de_capital"
    " cap(ital)?_(acc(t|ount)?|formation) ahorro* inversion* acumula* poupanca epargne* ersparnis*"
    " sparen risparmi* tabungan tasarruf* yatırım* đau_tu инвестиц* сбережен* накоплени*"
    " 資本調達 投資 投资 貯蓄 储蓄 資本形成 资本形成 资本账户 투자 저축 자본계정 الاستثمار الادخار",
    "stocks": "[dv]_stk d?stock?s? inventor(y|ies) existencias inventarios? estoques? vorrat*"
    " scorte запас* 在庫 存货 库存 재고",
    "world": "ro_w extl? world foreign* abroad external rdm mundo exterior monde etranger exterieur"
    " roc rest_of_(the_)?(country|nation) resto_(d[eo]l?_)?(pais|brasil|espana) dıs_alem"
    " ausland welt estero mondo buitenland luar_negeri dunya zagranica nuoc_ngoai мир"
    " european_union union_europe* nx net_exports?"
    " 海外 県外 外国 国外 世界 省外 其他地区 해외 국외 العالم",
    "margin": "trc(ost)? trn(sc|cst)_([dem]|dom|exp|imp)? tac[dem] ttm marg margins? marges?"
    " marge[mn](es|s)? *spannen наценк* マージン 마진",
    "activity": "activit* actividad* atividade* industries ^industry sectors? branches? faaliyet*"
    " отрасл* 活動 活动 활동",
    "commodity": "commodit* goods? products? productos? produits? produtos? bienes guter"
    " mallar komodit* товар* 商品",
    "consumption": "consumption consumo* consommation konsum* потреблени* 消費 消费 소비",
    "transfer": "transfer(s|ts?|encias?)? int_(dom|row) debt dette deuda property_income"
    " ren[dt]as?_de_(la_)?propr?iedade? revenus?_de_la_propriete",
    # National accounts follow an institution's income through several accounts.
    "stage": "(primary|secondary)_(income|distribution) (use|allocation)_of_(disposable_)?income"
    " revenus?_primaires? distribution_secondaire utilisation_du_revenu (ingreso|renta)_primari[ao]"
    " distribui?c(ion|ao)_secundaria utiliza(cion|cao)_d*_(ingreso|renta|renda|rendimento)"
    " (rendimentos?|renda)_primari*",
    # These say what a tax falls on, if the account is one.
    "on income": "dir direc* diret* direkt* f?inc income* personal renta renda revenus? ingres*"
    " einkommen* доход* прям* 所得 直接",
    "on products": "sal sales output out production pro?d value_added ventas? ventes? produccion"
    " producao umsatz* 生産 生产 增值",
    "indirect": "ind *indirec* *indiret* *indirekt* косвенн* 間接 间接",
    "on imports": "imp(?!_ind) import* einfuhr* импорт* 輸入 进口 수입",
    "on exports": "exp export* ausfuhr* экспорт* 輸出 出口 수출",
}
# These are as often the code of an industry.
_LOOSE = {"labour": "^ld?", "capital": "^kd?", "consumption": "cons?", "commodity": "^com"}
_LOOSE |= {"household": "^men$", "world": "^rm$"}
_FILLERS = (
    "of the and on less net rest other account changes? in de del d[ao]s? du des la los"
    " resto? reste general central fed(eral)? stt? local provincial municipal estadua* current"
    " courant corriente corrente compte cuenta conta [nx]?eu non 中央 地方 国内 일반"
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
    "transfer": "enterprise",
    "stage": "household enterprise government",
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

    def foretold(self, kind: int) -> bool:
        """Whether it points to this kind, and does not just allow that it names an industry."""
        is_mere = _INDUSTRIES[kind] and self.meanings.isdisjoint({"activity", "commodity"})
        return bool(self.kinds[kind] and not (self.kinds.all() or is_mere))

    @property
    def suggests(self) -> str:
        """The foremost meaning, or "" if it has none."""
        found = (x for x in (*TAXES, "tax", "stocks", "saving", *_KINDS) if x in self.meanings)
        return next(found, "")


NAMELESS = Name(frozenset(), np.ones(len(KINDS), bool), np.zeros(len(KINDS), bool))


def read_names(accounts: Sequence[str], descriptions: Mapping[str, str] = {}) -> list[Name]:
    """An account's description stands in for its name, if it means anything."""
    folded = {name.casefold() for name in accounts}
    counts = Counter(shared := stems(accounts))
    found = []
    for name, own, stem in zip(accounts, _without_headings(accounts), shared, strict=True):
        meanings, is_whole = _meanings(own)
        if name in descriptions and (described := _meanings(descriptions[name]))[0]:
            meanings, is_whole = described
        meanings |= _as_twin(name.casefold(), folded)
        has_namesake = stem not in ("", name.casefold()) and counts[stem] > 1
        found.append(_name(meanings, is_whole, has_namesake))
    return found


def stems(accounts: Sequence[str]) -> list[str]:
    """What each shares with any namesake, or "". In PEP's way, AG.CAP is the tax on the factor
    K.CAP. Where a program has dropped the groups and numbered the repeats, CAP_1 is that on CAP."""
    folded = [name.casefold() for name in accounts]
    bare, known = [re.sub(r"[._]\d$", "", name) for name in folded], set(folded)
    repeated = {x for x, name in zip(bare, folded, strict=True) if x != name and x in known}
    return [
        x if x in repeated else name.partition(".")[2] for x, name in zip(bare, folded, strict=True)
    ]


def _without_headings(accounts: Sequence[str]) -> list[str]:
    """A group such as "Final demand" is a mere heading, if it is its members that name roles."""
    parts, votes = [name.partition(".") for name in accounts], Counter[str]()
    for group, _, member in parts:
        if member and not _meanings(group)[0]:
            votes[group] += 1 if _meanings(member)[0] & _KINDS.keys() else -1
    return [x[2] if x[2] and votes[x[0]] > 1 else "".join(x) for x in parts]


def _as_twin(name: str, names: set[str]) -> set[str]:
    """IFPRI's ways: amaiz is the activity that makes the commodity cmaiz, and AGR-A makes AGR-C."""
    meanings = {"a": "activity", "c": "commodity"}
    if name[1:] and name[0] in meanings and {f"a{name[1:]}", f"c{name[1:]}"} <= names:
        return {meanings[name[0]]}
    if name[:3] in ("act", "com") and {f"act{name[3:]}", f"com{name[3:]}"} <= names:
        return {meanings[name[0]]}
    if re.fullmatch(r".+[\W_][ac]", name) and {f"{name[:-1]}a", f"{name[:-1]}c"} <= names:
        return {meanings[name[-1]]}
    return set()


def _told(meanings: set[str]) -> set[str]:
    """Those that say what the account is, and not just whose it is."""
    told = meanings & _KINDS.keys()
    return told & {"saving", "stocks"} or told & {"transfer"} or told - {"stage"} or told


def _name(meanings: set[str], is_whole: bool, has_namesake: bool) -> Name:
    told = _told(meanings)
    if meanings & _TAX_WORDS:
        kinds, is_plain = among("tax subsidy"), True
    elif told:
        kinds = among(" ".join(_KINDS[each] for each in told))
        is_plain = len(told - {"factor"}) <= 1 and "consumption" not in told
    else:
        return NAMELESS._replace(meanings=frozenset(meanings))
    is_exact = is_whole and is_plain and not has_namesake and meanings != {"factor"}
    is_exact &= meanings.isdisjoint({"activity", "commodity"}) or bool(meanings & _TAX_WORDS)
    is_factor = bool(kinds[KINDS.index("factor")])
    is_clear = is_whole or bool(meanings & _TAX_WORDS)
    claims = kinds & is_plain & (not has_namesake if is_factor else is_clear)
    # Each institution may have a capital account, and each purpose an account for investment.
    claims |= kinds & among("saving margin") & (not has_namesake)
    claims &= ~among("basket")
    if "stage" in meanings and "household" in told:
        kinds = claims = among("household enterprise")
    if "labour_tax" in meanings:
        # Social contributions may be a part of wages, a transfer, or a fund that spends them.
        kinds = kinds | among("factor enterprise government")
    if "margin" in told and meanings & {"on imports", "on exports"}:
        # In GTAP's matrices these are freight that is bought from the world, and sold to it.
        kinds, claims = kinds | among("world exports"), claims | among("world imports")
    if is_factor:
        kinds = kinds | among("tax") & has_namesake | among("enterprise") & (not is_whole)
    # With other words beside it, as in "Land transport", any word may name an industry.
    if not is_whole and told not in ({"activity"}, {"commodity"}):
        kinds = kinds | _INDUSTRIES
    return Name(frozenset(meanings), kinds, claims, is_exact)


def _meanings(name: str) -> tuple[set[str], bool]:
    """Also whether they account for the whole name."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    text = re.sub(r"[\W\d_]+|(?<=[a-z]{3})(?=ta?x\b)", " ", _plain(spaced)).strip()
    text = re.sub(r"\b(non|bukan) ?(labou?r|tenaga kerja)", "capital", text)
    meanings, rest = set(), list(text)
    for meaning, words in _WORDS.items():
        for found in _pattern(words).finditer(text):
            meanings.add(meaning)
            rest[found.start() : found.end()] = " " * len(found[0])
    loose = {meaning for meaning, words in _LOOSE.items() if _pattern(words).search(text)}
    if meanings & _KINDS.keys():
        loose -= {"labour", "capital"}
    is_whole = not _pattern(f"{_FILLERS} [a-z]").sub("", "".join(rest)).strip()
    return meanings | loose, (is_whole and not loose) or "stage" in meanings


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
