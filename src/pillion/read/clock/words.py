"""The words of dates and times in English, German, Polish, French and Spanish, in lower case."""

from pillion.read.patterns import by_word

_MONTHS = (
    "jan january januar janv janvier ene enero sty stycznia",
    "feb february februar févr février febrero lut lutego",
    "mar march mär mrz märz mars marzo marca",
    "apr april avr avril abr abril kwi kwietnia",
    "may mai mayo maj maja",
    "jun june juni juin junio cze czerwca",
    "jul july juli juil juillet julio lip lipca",
    "aug august août ago agosto sie sierpnia",
    "sep sept september septembre septiembre wrz września",
    "oct october okt oktober octobre octubre paź października",
    "nov november novembre noviembre lis listopada",
    "dec december dez dezember déc décembre dic diciembre gru grudnia",
)
MONTHS = by_word(dict(enumerate(_MONTHS, 1)))

_WEEKDAYS = (
    "mon monday mo montag pn pon poniedziałek lun lundi lunes",
    "tue tues tuesday tu di dienstag wt wtorek mar mardi martes",
    "wed weds wednesday we mi mittwoch śr środa mer mercredi mié miércoles",
    "thu thur thurs thursday th do donnerstag czw czwartek jeu jeudi jue jueves",
    "fri friday fr freitag pt piątek ven vendredi vie viernes",
    "sat saturday sa samstag sob sobota sam samedi sáb sábado",
    "sun sunday su so sonntag nd ndz niedz niedziela dim dimanche dom domingo",
)
WEEKDAYS = by_word(dict(enumerate(_WEEKDAYS)))
"""From 0 for Monday."""

ZONES = by_word({
    -10: "hst", -9: "akst", -8: "pst pt akdt", -7: "mst mt pdt", -6: "cst ct mdt",
    -5: "est et cdt", -4: "edt", 0: "z utc gmt wet", 1: "cet mez bst west",
    2: "cest mesz eet", 3: "eest msk", 8: "awst", 9: "jst", 9.5: "acst", 10: "aest",
    10.5: "acdt", 11: "aedt", 12: "nzst", 13: "nzdt",
})  # fmt: skip
"""Hours ahead of UTC."""
SEASONAL_ZONES = {
    "pt": "America/Los_Angeles",
    "mt": "America/Denver",
    "ct": "America/Chicago",
    "et": "America/New_York",
}
"""Names that stand for standard time in winter and daylight time in summer."""

NOON = "noon|midday|12 ?noon|mittag|mittags|południe|południa|midi|mediodía"
MIDNIGHT = "midnight|12 ?midnight|mitternacht|północ|północy|minuit|medianoche"
FROM = (
    "from|after|not before|earliest|between|ab|von|nach|zwischen|frühestens|od|po|między|dès|"
    "après|à partir de|de|entre|desde|después de|a partir de|>=?|≥"
)
UNTIL = (
    "by|before|until|till|til|up to|not after|no later than|nlt|latest|bis spätestens|bis|vor|"
    "spätestens|do|przed|avant|jusqu['’]à|hasta|antes de|<=?|≤"
)
THROUGH = "to|until|till|til|thru|through|and|bis|und|do|à|a|et|y|hasta"
"""Between the two ends of a range."""
AT = "at|um|o|à|a las|las|godz\\.?|@"
BOOKING = "fcfs|appt\\.?|appointment|sharp|fix"
"""Said beside a time, these do not change it."""

ANY_TIME = frozenset(
    "any,anytime,any time,all day,open,flex,flexible,fcfs,24/7,24x7,eod,end of day,ganztags,"
    "ganztägig,jederzeit,flexibel,egal,cały dzień,dowolnie,dowolna,toute la journée,"
    "todo el día".split(",")
)
UNSET_TIME = frozenset(
    "asap,a.s.a.p.,now,ready,ready now,immediately,sofort,baldmöglichst,od zaraz,od ręki,pilne,"
    "dès que possible,lo antes posible,will call,will-call,willcall,w/c,on call,call,tbd,tba,tbc,"
    "auf abruf,nach absprache,do ustalenia,à confirmer,por confirmar".split(",")
)
"""These set no time, though their writer may have one in mind."""
HALF_DAYS = {
    **by_word({(0, 12): "am a.m. morning vormittag vormittags morgens rano matin"}),
    **by_word({(12, 24): "pm p.m. afternoon nachmittag nachmittags après-midi"}),
    "po południu": (12, 24),
}
"""The hours at which each begins and ends."""
