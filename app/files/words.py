"""The header words that the readers know. A new operator's file usually needs only a word here.

Words are matched whole, without case or accents; one that ends in * matches as a prefix.
"""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Return the text as lower-case words without accents: 'deliveryStart' is 'delivery start'."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{3})", " ", text[:300])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


class Words:
    """A table of words; `text in table` asks whether the text holds one."""

    def __init__(self, words: str) -> None:
        choices = "|".join(word.replace("_", " ").replace("*", r"\w*") for word in words.split())
        self._pattern = re.compile(rf"\b(?:{choices})\b")

    def __contains__(self, text: str) -> bool:
        return self._pattern.search(words_of(text)) is not None

    def removed_from(self, text: str) -> str:
        """Return the other words of the text."""
        return " ".join(self._pattern.sub("", words_of(text)).split())


START = Words("start* from begin* von ab van debut inicio desde inizio dalle fra fran od")
END = Words("end ends ending endtime until to till bis ende fin tot eind* fim hasta fine alle til")
TIME = Words("time* date* datum* zeit* unix* epoch horodat* fecha data tid* day tag mtu ts")
HOUR = Words("hour* he stunde heure hora ora uur timme godzina period* interval* position slot sp")
OTHER_TIME = Words("creat* updat* publi* modifi* exported erstellt validat* received")
ZONE = Words("zone timezone zeitzone fuseau tz times zeiten zeitangaben timestamps")

CONSUMPTION = Words(
    "consum* consomm* verbrauch* verbruik bezug netzbezug offtake afname import imported load "
    "demand usage soutirage prelev* prelievo forbrug forbruk* pobor 1_8_0 1_29_0"
)
FEED_IN = Words(
    "inje* feed* einspeis* netzeinspeis* export exported teruglever* uberschuss* surplus immis* "
    "immess* vertid* excedent* generat* erzeug* produ* pv 2_8_0 2_29_0"
)
COUNTER = Words("counter* zahlerstand* meterstand* cumul* kumul* index odometer 1_8_0 2_8_0")
NOT_A_SERIES = Words(
    "restnetz* eigendeckung* anteil reactiv* blinde* blindl* blinda* kvar* temp temperatur* "
    "voltage spannung cost costs kosten co2 status quality qualitat flag duration dauer "
    "resolution minutes version sequence"
)
TOTAL = Words("total sum summe gesamt totaal totale somme")

IDENTIFIER = Words(
    "household* haushalt* home house member* mitglied* customer* kunde* id ean zahlpunkt* prm pdl "
    "cups pod cpe mpan mprn nmi malo name area bzn"
)
WEAK_IDENTIFIER = Words("meter zahler* serial* compteur contador number nummer nr no code")
"""These name a series but do not split one: a home's meter may be replaced."""
UNIT = Words("unit* einheit* eenheid unidad* enhe*")
CURRENCY = Words("currency wahrung devise valuta moneda")

MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec dez dic",
)
ZONE_OFFSETS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "west", "bst"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    "eest": 3,
}
"""After a time, in hours."""
ZONE_NAMES = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), "Europe/Brussels"),
    **dict.fromkeys(("eet", "eest"), "Europe/Helsinki"),
    "wet": "Europe/Lisbon",
    "bst": "Europe/London",
    **dict.fromkeys(("utc", "gmt"), "UTC"),
}
"""In a header, where they stand for the whole year's clock."""
