"""What offices call the rows and columns that are not products or industries.

Patterns are for names in lower case, with no accents and a space for any mark between words. The
codes are those of the European System of Accounts, the OECD, the BEA, Statistics Canada and WIOD.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ..sums import is_total

TOTAL, MEMO = "total", "memo"
_SKILLS = r"((un|semi ?|low |medium |high )?skilled|(fe)?male)"
_TAXES = r"(net )?tax(es)?( (less|minus|net of) (other )?subsidies)?"
_NET = r"( net| (less|minus) (other )?subsidies)?"
_VALUATION = r"( at)?( (current )?(basic|purchasers?( s)?|producers?( s)?) (prices?|value)| [bp]p)?"
_GDP = (
    r"(gdp|gross domestic product|pib|produc?to intern?o bruto|produit interieur brut"
    r"|bruttoinlandsprodukt|国内総生産|国内生产总值|국내총생산)"
)

# A row's whole name must match, since a product may be "capital goods" or "tax advice". A kind
# that ends in "_part" is only a part of its factor.
_ROWS = {
    "added": rf"valu( value added.*)?|(g?va(bas)?|(gross )?valued? added( gross)?){_VALUATION}"
    rf"( b1g| gdp| sectors)?|{_GDP}( gdp)? at basic prices|부가가치계?"
    r"|bruttowertschopfung|valeur ajoutee( brute)?|valor (anadido|agregado|adicionado)( bruto.*)?"
    r"|valore aggiunto.*|(bruto )?toegevoegde waarde.*|粗付加価値(部門計)?|增加值(合计)?"
    r"|nilai tambah( bruto)?",
    "labour": r"labr|labou?r( (income|costs?|compensation))?|wages( (and )?salaries)?"
    r"|(compensation|remuneration)( (of )?employees)?|employees? (pay|compensation)"
    r"|income from employment"
    r"|arbeitnehmerentgelt.*|remunerations? des salaries|remuneracion(es)? de (los )?asalariados"
    r"|remuneracoes|redditi da lavoro dipendente|beloning van werknemers|雇用者所得|劳动者报酬"
    r"|피용자보수|upah (dan )?gaji|kompensasi tenaga kerja",
    "capital": r"gops|gos|capital( income)?|profits?"
    r"|(gross )?(operating )?surplus( (and )?(gross )?mixed income)?( gross)?"
    r"|(brutto)?betriebsuberschuss.*|excedent brut d exploitation.*|risultato lordo di gestione"
    r"|excedente (bruto de|de explotacion|operacional).*|(bruto )?exploitatieoverschot.*"
    r"|営業余剰|营业盈余|영업잉여|surplus usaha( bruto)?",
    "labour_part": rf"{_SKILLS} (labou?r|wages)|(labou?r|wages) {_SKILLS}"
    r"|(employers? (s )?)?social (security )?contributions|supplementary labou?r income"
    r"|consumption expenditures? outside households?( row)?|家計外消費支出( 行)?|lonen"
    r"|(brutto)?lohne und gehalter|salaires et traitements.*|sueldos y salarios.*|salarios"
    r"|contribuicoes sociais.*|contribuciones sociales.*|compensation of employees .*skilled",
    "capital_part": r"cfc|nops|depreciation( of fixed capital.*)?|consumption (of )?fixed capital"
    r"|(gross |net )?mixed income( gross| net)?|net operating surplus( and mixed income)?"
    r"|(operating surplus( and mixed income)?|os mixed income) net|statistical discrepancy"
    r"|abschreibungen|nettobetriebsuberschuss|consommation de capital fixe|revenu mixte.*"
    r"|consumo de capital fijo|(renta mixta|ingreso mixto|rendimento misto).*"
    r"|資本減耗引当.*|固定资产折旧|고정자본소모|operating surplus .+",
    "taxes": rf"txs int fnl|tls|txsp|t00top|{_TAXES}"
    r"( (on )?(intermediate and final )?products( and imports| purchased)?)?"
    rf"{_NET}( on products)?|nit|순생산물세|(net )?indirect taxes"
    r"|(import )?(duties|tariffs)|vat|(netto)?gutersteuern.*"
    r"|impots .*sur les produits|impuestos .*sobre los productos( netos)?"
    r"|impostos .*sobre produtos"
    r"|imposte .*sui prodotti|productgebonden belastingen.*",
    "other_taxes": rf"otxs|t00otop|(other )?{_TAXES} (on )?production( and imports| other)?{_NET}"
    rf"( on production)?|(other|production) {_TAXES}|(기타 ?)?생산세.*"
    r"|indirect taxes (except|excl).*|sonst(ige)? produktionsabgaben.*|autres impots .*production"
    r"|(otros )?impuestos .*produccion|outros impostos .*producao|altre imposte .*produzione"
    r"|niet productgebonden belastingen.*|間接税.*|生产税净额",
    "subsidies": r"t00sub|(less )?subsidies on products|subsidios (a|sobre) los productos",
    "other_subsidies": r"t00osub|(less )?(other |current )?subsidies( on production)?"
    r"|outros subsidios.*|(autres )?subventions (d exploitation|sur la production)"
    r"|(控除 )?経常補助金",
    "foreign_taxes": r"txs imp fnl|taxes (.* )?paid (abroad|in foreign countries)",
    "abroad": r"purr|intttm|(direct )?purchases (abroad by (\w+ )?|by )residents"
    r"|international transport margins|compras directas en el exterior.*",
    "adjustment": r"exp adj|purnr|c ?i ?f ?f ?o ?b adj.*|purchases .*by non ?residents.*"
    r"|compras .*por no residentes",
    "imports": r"((non ?)?competi\w+ |complementary |international |interprovincial )?imports?"
    r"( (of )?goods( (and )?services)?| of services)?( fob| cif)?( (from|intra|extra) .*)?"
    r"|(use of )?imported (inputs|goods( and services)?|products)( cif)?|einfuhr"
    r"|importe( (gleichartiger|von|aus|zu|cif).*)?|importations( de .*| caf)?"
    r"|verwendung der importe|importaciones( de .*)?|importacoes|importazioni|invoer.*",
    "output": rf"go|(gross |domestic |industry )?out(put)?{_VALUATION}|gross inputs?"
    r"|(australian|domestic) production.*|produktionswert|production( des .*)?|produccion"
    r"|valor da producao|[国都道府県市]内生産額|总投入|총투입[계액]?",
    TOTAL: rf"ttl int fnl|ii fob|vapro|intermediate .*(consumption|use|demand|inputs?|selected).*"
    rf"|intermediate( consumption| inputs?| uses?| sectors)?{_VALUATION}|domestic products"
    rf"|supply{_VALUATION}|(net value added|value added (net|at factor cost|producer)).*"
    rf"|{_GDP}( .*)?|内生部門計|中间投入合计|중간투입계|소계|usos (de origen|a precios).*"
    r"|(gesamtes )?aufkommen.*|vorleistungen.*|consommations? intermediaires?|consumo intermedi\w+"
    r"|verwendung (der inlandsproduktion|von gutern).*",
    MEMO: r"of which.*|(total )?employment( (total|domestic|on|wage|self|.*skilled).*)?"
    r"|jobs|hours worked|puestos de trabajo.*|(total des )?transferts"
    r"|self employed|wage and salary earners|co2|ch4|n2o|(gross )?fixed capital (formation|stock)"
    r"|closing balance sheet|(other non )?market output|output for own final use"
    r"|produktionswert firmenint.*|previdencia (oficial|privada)( fgts)?"
    r"|fator trabalho|pessoal ocupado",
}
# These are also codes of industries, as D21 is, so they count only where no name does.
_ROW_CODES = {
    "added": r"b1g|t006",
    "labour": r"d1|v001(00)?",
    "labour_part": r"d1[12]",
    "capital": r"b2(a3)?g(b3g)?|v003(00)?",
    "capital_part": r"b2(a3)?n(b3n)?|b3[gn]|k1|p51c",
    "taxes": r"d21(x|m?d)31|d21",
    "other_taxes": r"d29(x|m?d)39|d29|v002(00)?",
    "subsidies": r"d31",
    "other_subsidies": r"d39",
    "abroad": r"p33|opres",
    "adjustment": r"p34|opnres|adjp[67]|dp[67]a",
    "imports": r"imp|p7([a-z]\w*)?",
    "output": r"p1|t0[01]8",
    TOTAL: r"p2\w*|tot(ca|adj)|ts\w*|supbp|b1gq|b1n|t005|t017|cpatotal",
    MEMO: r"emp\w{0,5}|p1[123]|p51g?|le(\w{0,2}\d\w*)?",
}
# A column with no value added is no industry, so a word of its name is enough. The first wins.
_COLUMNS = {
    MEMO: r"자가공정|own process",
    "scrap": r"^(\d+ )?(잔폐물|scraps?$|scrap generat|generation of scrap)",
    TOTAL: r"intermedia|\btotal (uses?|demand|supply)\b|\bsupply\b|\bgdp\b|not selected"
    r"|domestic (demand|use)|permintaan antara|内生部門計|需要(合|部門)?計$|使用合计"
    r"|gesamte verwendung|input der produktionsbereiche|(oferta|demanda) total"
    r"|inter industry|^(ii|tf)use$|utilizacion de la|중간수요|총수요|총공급",
    "duties": r"\bdut(y|ies)\b|tariffs?\b|\bmdty\b|\bzolle|aranceles|imposto de importacao|関税"
    r"|관세|bea masuk",
    "taxes": r"\btax(es)?\b|\bvat\b|steuer|\bimpots?\b|impuestos|impost[oe]|^(ipi|icms)$"
    r"|輸入品商品税|상품세|생산물세|pajak",
    "subsidies": r"subsid|subvent",
    "margins": r"margins?\b|transport(ation)? costs|spannen|\bmarge[snm]?\b|margen[es]s?|margini"
    r"|^ttm$|マージン|貨物運賃|marjin",
    "stocks": r"invnt|\binven\b|inventor|\bstocks?\b|valuables|discrepanc|vorrat|existencias"
    r"|estoque|scorte|voorraden|在庫|存货|^其他$|^cis$|^residual$|objets de valeur|재고|귀중품",
    "exports": r"\bexpo?\b|export|cons nonres|non ?residents|ausfuhr|esportazioni|uitvoer"
    r"|balancing sector|[輸移]出|調整項|出口|수출|ekspor",
    "imports": r"\bimpor?\b|import|\bm(cif|adj)\b|c ?i ?f ?(f ?o ?b|adj)|caf fab|einfuhr"
    r"|invoer|[輸移]入|进口|수입",
    "saving": r"gfcf|(?<!expenditures and gross )invest|capital formation|fixed capital$"
    r"|formation (brute )?de capital|formac\w+ bruta|\bfbc?[fk]\b|固定資本形成|资本形成|자본형성"
    r"|modal tetap",
    "npish": r"npish|non ?profit|isfls[fh]|isblsm|ohne erwerbszweck",
    "government": r"ggfc|gfce|\bcons g\b|\bgovt?\b|government|\bpublic\b|federal|state and local"
    r"|\bstaat|publi(que|ca)s?\b|gobierno|governo|pubblic|overheid|^apu\b|政府|정부"
    r"|pemerintah|offentli|\b[ck]oll?e[ck]?tiv|\bstate (final )?consum",
    "household": r"[hp]fce|\bcons (abr|h|np)\b|dpabr|household|private|personal|haushalt"
    r"|abroad by residents|menages|hogares|famil|famigl|huishoud|hushall|husholdn|居民|家計|민간"
    r"|(rural|urban) consum|consum\w+ (rural|urban)",
    "consumption": r"\bconsum|\bconsomm|konsum|消費|消费|소비",
    "output": r"\bout(put)?\b|^go$|produ(ction|ktion|ccion|cao|zione)|生産額|总产出|산출",
    "final": r"final (uses?|demand)|demande? a? ?final|letzte verwendung|最終需要|최종수요"
    r"|permintaan akhir",
}
_COLUMN_CODES = {
    TOTAL: r"t(u|finu|fu|s\w*)|sup[bp]p|p2|t0(0[14]|1[3-69])|cpatotal",
    "duties": r"d2121|d212",
    "taxes": r"d21((x|m?d)31)?|top",
    "subsidies": r"d31|sub",
    "margins": r"ottm|p118|trade|trans",
    "stocks": r"p5[23m]\w*|f030(00)?",
    "exports": r"x|e|p6\w*|f040(00)?",
    "imports": r"m|p7\w*|f050(00)?",
    "saving": r"i|p5(1g?)?|f(02|06|07|10)[senr](00)?|(co|me|ip)[a-z]\d\w+",
    "government": r"g|p3s13\w*|f(06|07|10)c(00)?|ceg\d\w+",
    "household": r"c|p3(3|s1[45]\w*)?|f010(00)?|(pec|cen)\d\w+",
    "output": r"p1|t007",
}
# If the sums show that a row is a primary input, a part of its name is enough. The first wins.
_HINTS = {
    "taxes": r"tax|\bdut(y|ies)|tariff|impue?st|impos?t|steuer|pajak|podat|налог|vergi|skatt|税",
    "subsidies": r"subsid|subven|субсид",
    "imports": r"impor|^m\b|abroad|rest of (the )?world|импорт|ithalat|dovoz|进口|輸入|수입",
    "labour": r"wage|salar|labou?r|employee|^l$|upah|tenaga kerja|оплата труда",
    "capital": r"surplus|profit|capital|deprecia|^k$|прибыл",
}
_ALSO_TOTAL = re.compile(r"total.*|.* (total|insgesamt)|insgesamt|zusammen|.*(合計|合计)")


@lru_cache(maxsize=65536)
def words(name: str) -> str:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name[:400].casefold()))
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", plain)).strip()


def _spellings(name: str) -> list[str]:
    """As it stands, and without brackets, a leading code, a footnote's mark or "total"."""
    name = re.sub(r"^[a-z]+/(?=\d)", "", name)  # Its group, as in "valueadded/91_Wages".
    found = [words(name), words(re.sub(r"\[.*?\]|\(.*?\)", " ", name[:400]))]
    found += [re.sub(r"^([a-z]{0,3} ?\d\w* )+|( [a-z]{0,3}\d+)+$", "", each) for each in found]
    found += [re.sub(r"^total (of )?| total$", "", each) for each in found]
    return list(dict.fromkeys(found))


def _compiled(kinds: Mapping[str, str]) -> re.Pattern[str]:
    return re.compile("|".join(f"(?P<{kind}>{names})" for kind, names in kinds.items()))


_ANY_ROW = _compiled(_ROWS)
_CODES = _compiled(_ROW_CODES), _compiled(_COLUMN_CODES)


def is_named_total(name: str) -> bool:
    return is_total(name) or any(_ALSO_TOTAL.fullmatch(each) for each in _spellings(name)[:3])


@lru_cache(maxsize=65536)
def _row_kind(name: str) -> str:
    found = next(filter(None, map(_ANY_ROW.fullmatch, _spellings(name))), None)
    return str(found.lastgroup) if found else TOTAL * is_named_total(name)


@lru_cache(maxsize=65536)
def _column_word(name: str) -> str:
    # Its code says who buys "Stock and bond commissions [PEC15130]".
    if kind := coded(1, re.findall(r"\[(\w{5,12})\]$", name)):
        return kind
    # "Taxes, except duties" are no duties.
    text = re.sub(r"\b(except|excl\w*|incl\w*)\b.*", "", words(name))
    kind = next((kind for kind, part in _COLUMNS.items() if re.search(part, text)), "")
    return kind or TOTAL * is_named_total(name)


def _column_kind(name: str) -> str:
    kind = _column_word(name)
    return "household" if kind in ("npish", "consumption") else kind


def is_only_consumption(labels: Sequence[str]) -> bool:
    """Whether a column's names say that it is consumption, but not whose."""
    return set(map(_column_word, labels)) - {""} == {"consumption"} and not coded(1, labels)


def named(axis: int, labels: Iterable[str]) -> str:
    """The kind of a row (axis 0) or a column (1) by its names, or "" if they do not tell."""
    kinds = [(_row_kind, _column_kind)[axis](each) for each in labels if each]
    return next((kind for kind in kinds if kind not in ("", TOTAL)), TOTAL * (TOTAL in kinds))


def coded(axis: int, labels: Iterable[str]) -> str:
    """The same by its codes, which may stand before a name, as in "D1:Wages", or after a place."""
    bare = (re.sub(r"^([A-Z]{2}|W2)_(?=[BDP]\d|OP_)", "", x.partition(":")[0]) for x in labels)
    codes = (words(each).replace(" ", "") for each in bare)
    found = next(filter(None, map(_CODES[axis].fullmatch, codes)), None)
    return str(found.lastgroup) if found else ""


def hinted(labels: Iterable[str]) -> str:
    """The kind of primary input that a row's names suggest, or ""."""
    texts = list(map(words, labels))
    return next((kind for kind, x in _HINTS.items() if any(re.search(x, y) for y in texts)), "")


def is_gdp(name: str) -> bool:
    whole = rf"{_GDP}( gdp)?( at (current )?(market|purchasers) prices)?"
    return any(re.fullmatch(whole, each) for each in _spellings(name))


def is_value_added(name: str) -> bool:
    """Whether it names labour or all of value added, one of which every use table has."""
    return bool({_row_kind(name), coded(0, [name])} & {"added", "labour", "labour_part"})
