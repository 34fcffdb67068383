# Model-translated from en.yaml, and not checked by a translator.
names:
  Natural history and the care cascade: Histoire naturelle et cascade de soins
  Age structure, immigration and three routes: Âges, immigration et trois voies de transmission
  Treatment with drug resistance: Traitement et résistance aux médicaments
  Staged progression with screening: Progression par stades et dépistage
  Children and adults, treatment and condoms: Enfants et adultes, traitement et préservatifs
  ART with viral load monitoring: TAR avec suivi de la charge virale
  condom use: usage du préservatif
  share of today's condom use lost: part perdue de l'usage actuel du préservatif
  share of exposure covered by PrEP: part de l'exposition couverte par la PrEP
  more people on oral PrEP: personnes en plus sous PrEP orale
  people on long-acting PrEP: personnes sous PrEP à longue durée d'action
  share of today's PrEP lost: part perdue de la PrEP actuelle
  share of men circumcised: part des hommes circoncis
  share of circumcisions stopped: part des circoncisions arrêtées
  reach of needle programmes: couverture de l'échange de seringues
  testing rate: taux de dépistage
  ART initiation rate: taux de mise sous TAR
  added yearly chance of stopping ART: risque annuel ajouté d'arrêter le TAR
  rate of drug resistance: taux de résistance aux médicaments
  share of mother-to-child transmission prevented: part évitée de la transmission mère-enfant
  children's ART initiation rate: taux de mise sous TAR des enfants
  share of interruptions of ART prevented: part évitée des interruptions du TAR
  rate of return to ART: taux de retour sous TAR
  share of antiretrovirals in pregnancy lost: part perdue des ARV pendant la grossesse
  target for knowing one's status: cible de connaissance du statut
  ART coverage target: cible de couverture du TAR
  loss of ART: perte du TAR
  target for suppression on ART: cible de suppression virale sous TAR
  lost ART restored: TAR perdu puis rétabli
  number on ART: nombre de personnes sous TAR
  changed parameters: paramètres modifiés
  HIV prevalence: Prévalence du VIH
  HIV incidence: Incidence du VIH
  ART coverage: Couverture du TAR
  Know their status: Connaissent leur statut
  Virally suppressed: Charge virale supprimée
  People living with HIV: Personnes vivant avec le VIH
  People on ART: Personnes sous TAR
  New infections: Nouvelles infections
  AIDS deaths: Décès liés au sida
  Condom use: Usage du préservatif
  Condom use with several partners: Usage du préservatif avec plusieurs partenaires
  Sex with a non-regular partner: Rapports avec un partenaire occasionnel
  Several partners: Plusieurs partenaires
  Partners in a lifetime: Partenaires au cours de la vie
  Circumcised: Circoncis
  Deaths from all causes: Décès toutes causes
  Total fertility: Indice de fécondité
  Fertility by age: Fécondité par âge
  Sex ratio at birth: Rapport de masculinité à la naissance
  Net migration: Solde migratoire
  Mothers on antiretrovirals: Mères sous antirétroviraux
  Mothers on ART from before pregnancy: Mères sous TAR avant la grossesse
  Mothers starting ART in pregnancy: Mères mises sous TAR pendant la grossesse
  Mothers on a short course: Mères sous schéma court
  Mothers on single-dose nevirapine: Mères sous névirapine en dose unique
  HIV tests: Tests du VIH
  Positive HIV tests: Tests du VIH positifs
  New HIV diagnoses: Nouveaux diagnostics de VIH
  New AIDS diagnoses: Nouveaux diagnostics de sida
  Registered AIDS deaths: Décès liés au sida enregistrés
  Months of breastfeeding: Mois d'allaitement
  Circumcisions performed: Circoncisions réalisées
  People starting ART: Personnes mises sous TAR
  People on PrEP: Personnes sous PrEP
  Women among people with HIV: Femmes parmi les personnes vivant avec le VIH
  people: personnes
  people a year: personnes par an
  per 1,000 uninfected a year: pour 1 000 non infectés, par an
  "% of people with HIV": "% des personnes vivant avec le VIH"
group_general: hors populations clés

unknown_change: "« {name} » n'est ni un levier ni un paramètre de ces ajustements. Retirez-le."
unknown_against: La configuration n'a pas de scénario « {name} ». Choisissez-en un autre.
no_such_people: Le modèle n'a personne de ce sexe, de cet âge et de ce groupe. Faites un autre choix.
give_whole_number: Donnez un nombre entier de {least} à {most}.
give_number: Donnez un nombre de 0 à {most}.
give_above_zero: Donnez un nombre supérieur à 0, ou laissez vide pour ne rien changer.
needs_population: Un nombre de personnes exige la population dans le fichier du pays. Donnez plutôt une part.
months_alone: Les mois servent à un changement soudain. Effacez-les, ou effacez la dernière année et les années de montée.
months_not_for_numbers: Un nombre sous TAR se fixe par années entières. Effacez les mois.
set_twice: Ceci est déjà fixé pour les mêmes personnes et les mêmes années. Retirez l'un des deux, ou changez pour qui ou quand.
nothing_to_restore: Il n'y a pas de TAR perdu à rétablir. Enregistrez un scénario de perte, puis comparez celui-ci à lui.

change: "{name} : {level} ({details})"
level_percent: "{level}\u202f%"
level_multiple: "×{level}"
level_people: "{level} personnes"
level_people_held: "{level} personnes"
level_percent_of_uninfected: "{level}\u202f% des non infectés"
level_value: "{level}"
from_year: dès {year}
whole_by: atteint en {year}
until_year: jusqu'en {year}
for_months: pendant {months} mois

today: "{what} en {year} : {level}."
today_from: D'après le modèle {model}.
today_on_art: Personnes sous TAR
today_art_coverage: Couverture du TAR
today_know_status: Connaissance du statut
today_viral_suppression: Suppression virale sous TAR
today_condom_use: Rapports protégés par un préservatif
today_oral_prep: Personnes sous PrEP orale
today_circumcision: Hommes circoncis
unchanged_at: "{level} laisse la situation actuelle inchangée."
not_in_model: Le modèle choisi ne le représente pas pour ces personnes.

draft: Première réponse, sur {draws} tirages. Affinage en cours…
refined: Sur la totalité des {draws} tirages.
expected_future: Avenir attendu
set_against: "Comparé à : {name}."
not_represented: "Ce scénario n'est pas représenté dans le modèle choisi, auquel il manque : {reasons}."
pin_unusable: Ce scénario ne convient pas au pays choisi.
count_of_models: "{count} modèles pondérés"
rests_on: Repose sur {models}.
some_members: Tous les modèles ne peuvent pas simuler ce scénario. Il repose sur {models}, comme la courbe à laquelle il est comparé.
unlike_models: Ces scénarios reposent sur des modèles différents ; ne les classez pas. Pour les comparer, choisissez un modèle qui les simule tous.
other_models: La configuration nomme d'autres modèles que ceux qui ont été ajustés ; le prochain calcul complet donnera un autre ensemble.
stale: "Périmé : {models}. Les données, les réglages ou hivfit ont changé depuis l'ajustement. Ajustez de nouveau avant de citer ces chiffres."
stale_all: Ces ajustements sont périmés. Les données, les réglages ou hivfit ont changé depuis. Ajustez de nouveau avant de citer ces chiffres.
unfinished: Le dernier calcul n'a pas abouti ; les avertissements peuvent venir d'un ajustement antérieur. Ajustez de nouveau avant de citer ces chiffres.
being_remade: Un calcul refait les résultats de ce pays. Jusqu'à sa fin, ces chiffres viennent des ajustements et des réglages antérieurs.
mark_stale: périmé
mark_unconverged: non convergé
unpriced: "Aucun prix n'est compté pour : {names}. Le coût est donc trop bas."
beyond_reach: "Coût extrapolé au-delà de la portée de : {names}."

total_infections_averted: Infections évitées, {scope}
total_deaths_averted: Décès évités, {scope}
total_spending_in_period: Dépense ajoutée, {first}-{last} ({currency})
total_cost: Coût ajouté, suites comprises, actualisé en {year} ({currency})
total_dalys_averted: AVCI évitées, suites comprises, actualisées en {year}
likely: "probable : {lower} à {upper}"
interval: "95\u202f% : {lower} à {upper}"
is_harm: Un chiffre négatif est un dommage.
is_saving: Un chiffre négatif est une économie.
is_illustrative: Coûts illustratifs.
is_partial: En partie sans prix ou extrapolé.
totals_note: Les infections et les décès évités sont des médianes, avec leur fourchette probable (80 %).
costs_note: Les montants et les AVCI sont des moyennes tous âges, aux prix de {prices}, et comptent le traitement économisé ou ajouté. La dépense des années choisies n'est pas actualisée. Le coût ajouté et les AVCI sont actualisés à {discount} par an, et incluent le reste de la vie des personnes vivant avec le VIH en {horizon}.
costs_illustrative: Les coûts unitaires sont illustratifs ; donnez les vôtres avant de citer un montant.
no_costs: Il n'y a pas de coûts, car ils exigent un modèle qui suit les personnes après 50 ans.
columns_note: likely_lower et likely_upper portent 80 %. lower et upper portent 95 %, et tiennent compte d'une révision des estimations publiées. Une ligne « reference » est ce à quoi son scénario est comparé, sur les mêmes modèles.
counts_per_head: Le fichier du pays n'a pas de population ; les effectifs et les montants sont pour 100 000 personnes de 15-49 ans.
panel_Re: R, les infections qui découlent d'une infection
r_of_riskiest: Dans un modèle avec populations clés, R est celui du groupe le plus exposé.

r0_fitted: Tel qu'ajusté
r0_moved: Avec ces paramètres
r0_value: R0 vaut {r0}, et la probabilité qu'il soit inférieur à 1 est de {chance}.
r0_note: R0 vaut pour {year}, sans dépistage ni traitement. Un paramètre modifié s'applique à cette année dans chaque tirage, sans nouvel ajustement.
r0_unmoved: Ces paramètres ne changent pas R0. Ceux du dépistage et du traitement agissent sur R.
r0_undefined: R0 n'est pas fini avec ces paramètres.

give_title: Donnez d'abord un titre au scénario.
nothing_to_save: Réglez d'abord un levier.
title_taken: La configuration a déjà un scénario de ce titre. Donnez-en un autre.
cannot_insert: "La disposition de la configuration ne permet pas un ajout sûr ; elle est inchangée. Ajoutez vous-même ceci sous scenarios : {lines}"

give_amount: Donnez un montant supérieur à 0.
total_too_small: Ce total ne couvre pas les frais généraux et les programmes protégés
budget_smaller: Le tableau ci-dessous donne les transferts plus petits.
no_sheet: "Un budget exige la feuille de dépenses du pays. Lancez « hivfit programmes --spending > my_spending.csv », remplissez-la, et ajoutez cette ligne à config/config.yaml : by_country: {{{country}: {{budgets: {{spending: my_spending.csv}}}}}}"
no_planning_model: Un budget exige l'ajustement d'un modèle stratifié. Ajoutez structured aux modèles de la configuration, puis ajustez de nouveau.
plan_caption: "{currency} par an, une fois les transferts achevés, pour {first}-{last}, sur le modèle {model}. Le conseil s'entend face à la répartition actuelle, avec la probabilité qu'il soit payant."
plan_against_today: "Face au total et au plan actuels, {outcome} en moins : {median} (intervalle à 95 % de {lower} à {upper}). Un chiffre négatif est un dommage."
advice_more: Plus
advice_less: Moins
advice_cannot_tell: Indéterminé
advice_no_change: Inchangé
advice_held: Maintenu

not_data: "« {name} » n'est pas un fichier de données. La page accepte : {kinds}"
give_files: Donnez de 1 à {most} fichiers, de noms différents.
files_gone: Ces fichiers ne sont plus conservés. Déposez-les de nouveau.
choose_area: Les fichiers contiennent {count} zones. Choisissez-en une.
adding_new: Un nouveau fichier sera écrit, {path}.
adding_extends: "{path} existe. Il sera complété, et le fichier actuel sera conservé dans data/countries/replaced/."
adding_replaces: "{path} existe, et certaines de ses valeurs diffèrent. Ces séries seront remplacées en entier, et le fichier actuel sera conservé dans data/countries/replaced/."
adding_same: "{path} contient déjà ces valeurs, et restera tel quel."
agree_first: Le fichier du pays existe, et vous n'avez pas accepté de le modifier dans son état actuel. Rien n'a été écrit.
kind_estimate: estimation
kind_survey: enquête
kind_reported: déclaré
kind_projection: projection
kind_antenatal: prénatal
role_year: Année
role_country: Pays
role_region: Région
role_indicator: Nomme l'indicateur
role_age: Âge
role_sex: Sexe
role_group: Groupe
role_unit: Unité
role_kind: Type de valeur
role_source: Source
role_estimate: La valeur
role_lower: Borne inférieure
role_upper: Borne supérieure
role_se: Erreur type
role_n: Taille de l'échantillon
role_ignore: L'ignorer

already_running: Un calcul est en cours. Attendez sa fin, ou annulez-le.
step_least_squares: Moindres carrés
step_posterior: Échantillonnage
step_assess: Tableaux et figures
step_backtest: Tests rétrospectifs
step_forecast: Prévisions
step_budgets: Budgets
step_model_report: Rapport
step_country_report: Rapport
step_other: Synthèses
fault: "C'est un défaut de hivfit ({error}). Le terminal donne les détails."

page:
  views: Vues
  view_what_if: Et si
  view_budget: Budget
  view_data: Pays
  other_language: English
  language_note: Texte traduit par un modèle de langage, sans relecture par un traducteur. Les notes de lecture et certains avertissements restent en anglais.
  needs_script: Cette page exige JavaScript. Les rapports de results/ s'en passent.
  footer: Produit par hivfit {version}. Les séries de l'ONUSIDA sont elles-mêmes des estimations de modèles. Rien ici n'est un chiffre officiel.
  unreachable: hivfit ne répond pas. Relancez « hivfit app », et ouvrez l'adresse qu'il affiche.
  country: Pays
  model: Modèle
  loading: Ouverture des ajustements. La première fois prend un moment…
  working: Calcul en cours…
  not_current: Les chiffres ci-dessous sont ceux des derniers réglages valides. Corrigez ce qui est signalé.
  not_a_number: Donnez un nombre.
  scenario: Scénario
  add_change: Ajouter un levier
  choose: Choisir…
  add: Ajouter
  gains: Programmes
  losses: Pertes
  parameters: Paramètres du modèle
  remove: Retirer
  remove_named: Retirer « {name} »
  level: Niveau
  slider: "{name}, curseur"
  unit: Unité
  form_percent: "%"
  form_multiple: fois l'actuel
  form_people: personnes
  form_people_held: personnes
  form_percent_of_uninfected: "% des non infectés"
  form_value: en valeur
  start: Dès
  ramp: Années de montée
  end: Dernière année
  months: Ou durée en mois
  for_whom: Pour qui
  sex: Sexe
  age: Âges
  group: Groupe
  anyone: Tous
  against: Comparer à
  keep: Comparer et garder
  scenario_title: Titre
  pin: Épingler
  pins_full: Quatre scénarios sont épinglés. Retirez-en un d'abord.
  set_first: Réglez d'abord un levier.
  save: Enregistrer
  save_note: Un scénario enregistré dans la configuration figure dans le prochain rapport de chaque pays de ce dossier, avec les mêmes nombres de personnes.
  saved: Enregistré dans config/config.yaml sous le nom {names}.
  update_report: Mettre le rapport à jour
  fit_again: Ajuster de nouveau
  first: Totaux de
  last: à
  start_here: Ajoutez un levier pour voir ce qu'il changerait. Les graphiques montrent ce à quoi il serait comparé.
  cautions: À lire avant de citer
  caution_count: "Avertissements : {count}"
  compared: Scénarios épinglés
  in_controls: En cours
  edit: Modifier
  edit_named: Modifier « {name} »
  from_models: D'après {models}
  bands_note: Les courbes sont des médianes. Les bandes sont les fourchettes probables (80 %), hors révision ultérieure des estimations publiées. Les scénarios épinglés sont tracés sans bande.
  readout_hint: Pointez un graphique, ou utilisez-y les flèches du clavier, pour lire les valeurs.
  readout: "{name} : {median} (probable : {lower} à {upper})."
  published: Publié
  readout_published: "Publié : {value}."
  download_named: "Télécharger « {name} » en {kind}"
  workbook: Télécharger les chiffres (Excel)
  r0_title: Loi a posteriori de R0
  r0_axis: "% des tirages"
  no_fits: Ce dossier n'a pas encore d'ajustement
  no_fits_help: Ajustez l'un des pays ci-dessous, ou ajoutez le vôtre. Cela prend quelques minutes, et vous pouvez annuler.
  total: Total annuel
  total_in: Total annuel ({currency})
  total_slider: Total, en part de la dépense actuelle
  share_of_today: "{share} de la dépense actuelle"
  back_to_today: Revenir au total actuel
  planning: Recherche du meilleur plan…
  programme: Programme
  spend_today: Actuel
  spend_planned: Meilleur plan
  advice: Conseil
  in_folder: Pays
  state_fitted: Ajusté
  state_counted: Cas déclarés seulement, ce qui donne un rapport mais pas de prévision
  state_unfitted: Non ajusté, ou dernier calcul inachevé
  state_example: Exemple fourni avec hivfit
  fit: Ajuster
  fit_named: "Ajuster : {name}"
  update: Mettre à jour
  update_named: "Mettre à jour : {name}"
  report: Rapport
  open_report: Ouvrir le rapport
  ask_what_if: Essayer un scénario
  add_country: Ajouter un pays
  drop: Déposez des fichiers ici, ou choisissez-les
  drop_help: "Fichiers CSV, Excel, JSON, ZIP ou Spectrum, jusqu'à {megabytes} Mo en tout. Rien n'est écrit sans votre accord."
  too_large: Les fichiers dépassent la limite de {megabytes} Mo. Téléchargez moins de données, ou utilisez « hivfit add ».
  reading: Lecture…
  as_read: Selon le fichier
  area: Pays ou zone
  indicator: Indicateur
  age_band: Tranche d'âge, par exemple 15-49
  prefer: En cas de doublon, suivre
  last_year: Dernière année de données de Spectrum
  unit_percent: Pour cent
  unit_fraction: Fraction
  unit_per-1000: Pour 1 000
  unit_per-100000: Pour 100 000
  unit_people: Personnes
  unit_thousands: Milliers
  unit_millions: Millions
  settle: Préciser ce qu'est une colonne
  settle_help: Quand un message cite une option comme --columns ou --unit, utilisez plutôt ces listes.
  column_roles: Son rôle dans le tableau
  column_indicators: Ses valeurs sont
  what_was_read: "Ce qui a été lu : {name}"
  assumed: Supposé ou laissé de côté
  nothing_assumed: Rien n'a été supposé ni laissé de côté.
  all_series: "Toutes les séries ({count})"
  series: Série
  kind: Type
  years: Années
  censored: "Non tracées, car ce sont des limites : {values}."
  unfittable: "L'ajustement n'est pas encore possible. {reason}"
  agree: Modifier le fichier existant, et en garder une copie
  add_and_fit: Ajouter et ajuster
  add_only: Ajouter sans ajuster
  cancel: Annuler
  run_running: "Calcul en cours : {name}…"
  run_done: "{name} : c'est prêt."
  run_failed: "{name} : le calcul n'a pas abouti. Ses messages en donnent la cause."
  run_cancelled: Le calcul a été annulé. Les ajustements terminés sont conservés, et le prochain calcul les reprendra.
  run_log: Messages du calcul
