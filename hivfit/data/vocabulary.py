"""The words of titles and labels, as patterns over `cells.words`: lower case, unaccented, digits set apart."""

PARTS = {
    "lower": r"\b(lower(bound)?|low|lo|lb|lwr|lcl|lci|lcb|ll|min|minimum|cilow|ci l|l ci|inferi(eure?|or))\b"
    r"|\bbas(se)?$|^l 95$|\b(q|p) 0?2 5\b|^2 5 %$|\bq 0?025\b",
    "upper": r"\b(upper(bound)?|high|hi|ub|upr|ucl|uci|ucb|ul|max|maximum|cihigh|ci [uh]|u ci|superi(eure?|or))\b"
    r"|\bhaute?$|^u 95$|\b(q|p) 97 5\b|^97 5 %$|\bq 0?975\b",
    "error": r"\b(se|s e|sd|stderr|std (err(or)?|dev)|standard (error|deviation))\b",
    "size": r"^(n|counts|tested|denominator)$|\b(sample size|(number|n) tested|n obs(ervations)?)\b"
    r"|^(prev|prevalence) n$",
    "range": r"\b(ci|ui|interval|range|bounds)\b",
    "footnote": r"\b(footnotes?|notes?|comments?|remarks?|flags?)\b",
}
MULTIPLES = {
    10**6: r"\b(millions?|millones|milhoes|mn)\b",
    10**5: r"\blakhs?\b",
    10**3: r"\b(thousands?|milliers|miles|milhares)\b",
    10**2: r"\bhundreds\b",
}
# Over the text as typed: '000, 000s, x 1,000, in 1000s, (k).
THOUSANDS = (
    r"(?i)(?<![\d,.])(?<!\d )0{3}'?s?\b|(?:\bx|×|\*|\bin)[ _]?1[ ,.]?000'?s?\b(?![ ,.]0)|\b1,?000'?s\b"
    r"|[(\[]k[)\]]|_k$|\(1[ ,]?000\)|^1000$"
)
BASES = {
    10**6: r"\b(per|pour|por) million",
    10**5: r"\bper (hundred thousand|lakh)\b",
    1000: r"\b(per|pour|por) (thousand|mille|mil)\b",
    100: r"%|\b(percent|percentage|per cent|pct|perc|pourcentage|porcentaje|percentagem)\b",
    1: r"\b(proportion|prop|fraction)\b",
}
SEXES = {
    "female": r"\b(wom[ae]n|females?|girls?|agyw|fmle|femmes?|feminino?|femenino|mujer(es)?|mulher(es)?)\b",
    "male": r"\b(m[ae]n|males?|boys?|mle|hommes?|masculino?|hombres?|home[mn]s?)\b",
}
BOTH_SEXES = r"\b(both( sex(es)?)?|bothsex(es)?|all sexes|btsx|ambos( los)? sexos|deux sexes)\b"
# Each group's words, and its sex where the words imply one. An earlier group's words are not read again.
GROUPS = {
    "clients": (r"\b(male )?clients?( of (female )?sex workers)?\b", "male"),
    "msm": (r"\b(gay men and other )?men who have sex with men\b|\b(msm|hsh|gay men)\b", "male"),
    "sex_workers": (r"\b(commercial )?sex ?workers?\b|\b(c?sw)\b", ""),
    "pwid": (
        r"\b((people|persons?) )?who injects? drugs\b|\b(inject\w*|intravenous) drug users?\b|\b(pwid|idus?)\b",
        "",
    ),
    "transgender_women": (r"\b(transgender (people )?)?trans(gender)? ?wom[ae]n\b|\btgw\b", ""),
    "transgender_men": (r"\b(transgender (people )?)?trans(gender)? ?m[ae]n\b", ""),
    "transgender_other": (r"\b(transgender (people )?)?transother\b", ""),
    "transgender": (r"\btransgender\b|\btg\b", ""),
    "prisoners": (r"\bprison\w*|\binmates?\b", ""),
    "pregnant_women": (r"\bpregnan\w+|\b(antenatal|anc|enceintes|embarazadas)\b", "female"),
    "key_populations": (r"\bkey populations?\b", ""),
    "urban": (r"\b(urban[oa]?|urbaine?)\b", ""),
    "rural": (r"\brurale?\b", ""),
}
KEY_POPULATIONS = ("sex_workers", "clients", "msm", "pwid")
OTHER_PEOPLE = (
    r"\b(fisher\w*|truck\w*|drivers|miners|soldiers|military|police|refugees|migrants|students|patients|donors"
    r"|workers|homeless|widow\w*|married)\b"
)
OTHER_DISEASE = (
    r"\b(tb|tuberculos\w+|hepatitis|h[bc]v|hbsag|hpv|hsv|herpes|syphilis|gonorrh\w+|chlamydia|stis?|stds?"
    r"|sexually transmitted|malaria|paludisme|covid|cholera|ebola|measles|dengue|mpox|influenza|pneumonia|meningitis"
    r"|diarrh\w+|cancers?|neoplasms?|diabetes|hypertension|cardiovascular|stroke|ana?emia|obesity|stunting|smoking"
    r"|contracepti\w+|poverty|injur\w+|suicides?|road|all causes?|non (aids|hiv)|maternal|neonatal)\b"
)
OTHER_MEASURE = (
    r"\b(ratio|change|averted|targets?|need\w*|eligible|resistance|late|retention|initiat\w+|stock|growth|density"
    r"|crude|births?|expenditure|spending|costs?|testing|cumulative|standardi[sz]ed|dalys?|yl[ld]s?|difference"
    r"|reduction|gap|conditional|mothers?|pmtct|infants?|couples?|orphans?|undiagnosed|unaware|untreated"
    r"|to date|per (day|week|month|quarter|capita)|daily|weekly|monthly|quarterly"
    r"|uncircumcised|unsuppressed|newly (diagnosed|enrolled|started)|(not|without|never) (on|receiving|know\w*|aware"
    r"|virally|suppress\w*|diagnosed|art|treatment))\b|^(all )?deaths (among|in|of) (people living with hiv|plhiv)"
)
# The first that matches is the topic: AIDSinfo puts a wider one before it.
TOPICS = {
    "women_share": r"\bshare of women\b|\bwomen s share\b",
    "condom_use_multiple_partners": r"\bcondom use\b.*\bmultiple partners\b",
    "condom_use": r"\bcondom use\b( at last( high(er)? risk)? sex)?( with a non marital non cohabiting partner)?",
    "multiple_partners": r"(\bhigher risk sex with )?\bmultiple (sexual )?partners\b",
    "non_regular_partner": r"\bhigher risk sex( in the last year)?\b",
    "lifetime_partners": r"\b(number of )?sexual partners in lifetime\b",
    "new_circumcisions": r"\bcircumcisions( performed)?\b",
    "circumcision": r"\bcircumcis(ed|ion)\b|\bv?mmc\b",
    "on_prep": r"\bprep\b|\bpre exposure prophylaxis\b",
    "viral_suppression": r"\bsup+res\w*|\bvls\b",
    "know_status": r"\bknow\w*|\baware\w*|\bdiagnosed\b|\b(first|1 st) 9[05]\b",
    "art_coverage": r"\b(art|arvs?|tarv?|antiretrovir\w+|anti retroviral|treatment)\b",
    "incidence": r"\binciden(ce|cia)\b",
    "prevalence": r"\bprev(alence|alencia)?\b|\bpopulation infected\b|\bseroprevalence\b"
    r"|^(%|percent\w*) hiv positive$|^hiv positive (%|percent\w*)$",
    "aids_deaths": r"\b(deaths?|dying|died|deces|muertes|mortes)\b",
    "new_infections": r"\bnew(ly)? (hiv )?inf(ect\w*)?\b|\bnouvelles infections\b|\bnuevas infecciones\b",
    "group_size": r"\bpse\b|\bsize estimates?\b",
    "plhiv": r"\bliving with hiv\b|\bpl(hiv|wh\w*)\b|\bpvvih\b",
    "population": r"\bpop(ulation)?\b|\bpoblacion\b|\bpopulacao\b",
}
# Topics that also serve to say whom another topic is about.
WIDE_TOPICS = frozenset({"new_infections", "group_size", "plhiv", "population"})
CONDITIONAL_SHARE = (
    r"\b(second|third|2 nd|3 rd) 9[05]\b|\b(of|among) (those|the)? ?(diagnosed|treated|tested)\b"
)
SHARE_OF_EVERYONE = (
    r"(%|percent\w*|share|proportion) of (the |all |total )?(population|adults|people)\b(?!.*hiv)"
)
# Phrases that say nothing of the figures, though their words would.
IDLE = (
    r"\b(of |towards? )?(the )?(90 90 90|95 95 95)( targets?)?|\b95 (% )?(?=ci|ui|conf|cred|unc|low|upp)"
    r"|(?<!first)(?<!second)(?<!third)(?<! [snr][td])(?<!^[lu]) 95( %)?$|^95( %)?$|treatment cascade"
    r"|\b(low|high) (and middle )?(income|burden)\b|\bworld population prospects\b|\bpopulation division\b"
    r"|\bprevalence of (?=(male )?circumc|viral|condom)|\b(as of )?(1 july|july 1)\b|\bby (five|single) year\b"
)
ABOUT_HIV = r"\b(hiv|vih|aids|sida|art|plhiv|antiretroviral|viral|vl)\b"
# Where a remark starts. What follows cannot name the indicator.
REMARK = (
    r"(?i)(?:^|(?<=[\s.;(\[*]))(?:(?:foot)?not[ea]s?|n\.?b\.?|sources?|fuente|remarks?|comments?|caveat)\s*[:–—]"
    r"|^(?:compiled|prepared|produced|published|ministry|department|copyright|©)(?!\w)"
)
# A remark with one of these words speaks of other figures than the table's.
ASIDE = r"\b(not|no|except\w*|exclud\w+|includ\w+|see|than|compared?|unlike|nearest|rounded|since|before|after|until)\b"
_ORDINARY = """
a above adolescent adolescents adult adultes adultos adults age aged ages aids all allage among and annual
anos ans anti antiretroviral antiretrovirals api are art arv as at aware below best both bound bounds by cause
causes central child children chez combined confidence count countries country coverage csv data de death
deaths des diagnosed du due en entre est estimate estimated estimates estimation export figure figures final
for fraction from general group groups have hiv in incidence infected infection infections is know knowledge
knows la les limit living load loads mean measured median mid medium million millions modeled modelled my
national new newly no nombre num number numbers numero obs observed of old older on only or over overall pc
pct people peple per perc percent percentage person persons plhiv plus plwh point pop population prev
prevalence prevalencia progress proportion py rate rates receiving related reported respondents retroviral s
selected sex sexes share sida size spectrum status suppressed suppression supression survey surveys tasa taux
the their therapy thousand thousands to total treatment unaids uncertainty under uninfected unit units val
valeur valor value values variant vih viral virally vl vls who with year years young youth yr yrs
"""
ORDINARY = frozenset(_ORDINARY.split())
