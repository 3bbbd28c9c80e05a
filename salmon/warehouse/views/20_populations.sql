--: ESUs in the registry or met in a file.
CREATE VIEW esus AS
SELECT * EXCLUDE (has_list) FROM meta.esus
UNION ALL BY NAME
SELECT esu, name, species FROM latest.esus ANTI JOIN meta.esus USING (esu);

--: Populations that have another's counts, and are left out of totals until the user decides.
CREATE VIEW meta.duplicates AS
SELECT DISTINCT esu, population,
    unnest(CASE code WHEN 'same_counts' THEN [NULL] ELSE from_json(facts, '{"years": ["INTEGER"]}').years END) AS year --: Null for every year.
FROM meta.notices
WHERE code IN ('same_counts', 'copied_counts') AND coalesce(raised_by <= getvariable('as_of_load'), true)
    AND coalesce(ended_by > getvariable('as_of_load'), ended_by IS NULL);

--: Populations, aggregates, index stocks and groups, in the registry or met in a file.
CREATE VIEW populations AS
WITH known AS (
    SELECT * FROM meta.populations
    UNION ALL BY NAME
    -- Where the registry has an ESU's whole list, a name that only a file gave is never pooled.
    SELECT esu, population, name,
        CASE WHEN kind = 'population' AND esu IN (SELECT esu FROM meta.esus WHERE has_list) THEN 'index' ELSE kind END AS kind,
        mpg, nmfs_popid, cax_popid
    FROM latest.populations ANTI JOIN meta.populations USING (esu, population)
)
SELECT known.* REPLACE (
    CASE WHEN duplicates.esu IS NULL THEN kind ELSE 'duplicate' END AS kind --: population, aggregate, index (a stream reach), group, or duplicate (it has another population's counts). Sum only over population.
)
FROM known LEFT JOIN meta.duplicates ON duplicates.esu = known.esu AND duplicates.population = known.population AND year IS NULL;

--: Spawners in every series, rivals included. One row per ESU, population, series and year.
CREATE VIEW spawner_series AS
WITH held AS (FROM latest.spawners JOIN meta.active_loads USING (load_id)),
-- An older estimate of a population that a newer file gives for a part of it was the part all along.
-- They match to within rounding: 1%. Real wholes have come within 2% of a part by chance.
repeats AS (
    SELECT whole.esu, whole.population, whole.series, whole.year, true AS is_part
    FROM held AS whole JOIN (
        SELECT esu, part_of, year, series, precedence,
            unnest([total_spawners, total_by_other_jack_rule]) AS part_total,
            unnest([natural_spawners, natural_by_other_jack_rule]) AS part_natural
        FROM held WHERE part_of NOT NULL
    ) AS part ON part.esu = whole.esu AND part.part_of = whole.population AND part.year = whole.year
    WHERE part.precedence > whole.precedence
        AND split_part(part.series, '-from-', 1) = split_part(whole.series, '-from-', 1)
        AND (
            abs(whole.total_spawners - coalesce(part_total, part_natural)) < 0.01 * whole.total_spawners
            OR abs(coalesce(whole.natural_spawners, whole.total_spawners * whole.fraction_wild) - part_natural) < 0.01 * part_natural
        )
    GROUP BY ALL
),
wholes AS (
    SELECT * REPLACE (CASE WHEN is_part THEN false ELSE surveyed END AS surveyed)
    FROM held LEFT JOIN repeats USING (esu, population, series, year)
)
SELECT
    esu,
    population,
    year,
    nmfs_popid,
    CASE WHEN surveyed IS NOT false AND (natural_spawners > total_spawners + sign(total_spawners)) IS NOT true
        THEN total_spawners
    END AS total_spawners, --: Hatchery plus natural origin. Zero is a count of none. Null is missing, or an older total that a newer natural count does not fit.
    CASE WHEN surveyed IS NOT false THEN coalesce(
        fraction_wild,
        CASE WHEN natural_spawners <= total_spawners THEN natural_spawners / nullif(total_spawners, 0) END
    ) END AS fraction_wild, --: Share of spawners that are of natural origin, 0-1: as reported, or else natural over total.
    CASE WHEN surveyed IS NOT false THEN coalesce(
        natural_spawners, total_spawners * fraction_wild, CASE WHEN total_spawners = 0 THEN 0 END
    ) END AS natural_spawners, --: Natural-origin spawners as reported, or else total times fraction wild.
    series,
    in_use,
    CASE WHEN is_copy THEN 'duplicate' ELSE coalesce(kind, 'aggregate') END AS kind,
    includes_jacks,
    broodstock_taken,
    surveyed,
    load_id,
    source_line,
    CASE WHEN surveyed IS NOT false THEN draft END AS draft,
    CASE WHEN surveyed IS NOT false THEN expanded_from END AS expanded_from,
    CASE WHEN surveyed IS NOT false AND wholes.natural_spawners NOT NULL THEN natural_lower END AS natural_lower,
    CASE WHEN surveyed IS NOT false AND wholes.natural_spawners NOT NULL THEN natural_upper END AS natural_upper
FROM wholes LEFT JOIN populations USING (esu, population)
    LEFT JOIN (SELECT *, true AS is_copy FROM meta.duplicates) USING (esu, population, year);

--: Spawners in the series in use. One row per ESU, population and year.
CREATE VIEW spawners AS SELECT * EXCLUDE (in_use) FROM spawner_series WHERE in_use;

--: Redds in the series in use. One row per ESU, population and year.
CREATE VIEW redd_counts AS
SELECT * EXCLUDE (in_use) REPLACE (
    CASE WHEN surveyed IS NOT false THEN redds END AS redds,
    CASE WHEN surveyed IS NOT false THEN index_redds END AS index_redds
)
FROM latest.redd_counts WHERE in_use;

--: Age shares in the series in use, less any that are held back as wrongly labelled. One row per ESU, population, year and age.
CREATE VIEW age_composition AS SELECT * EXCLUDE (in_use) FROM latest.age_composition WHERE in_use;

--: Harvest rates and catch. One row per ESU, population, year and fishery.
CREATE VIEW harvest AS SELECT * FROM latest.harvest;

--: Hatchery adults. One row per ESU, population and run year.
CREATE VIEW hatchery_returns AS SELECT * FROM latest.hatchery_returns;

--: The run at the uppermost dam in every series, rivals included. One row per ESU, series and run year.
CREATE VIEW run_count_series AS
SELECT esu, year, total_adults, wild_adults, load_id, source_line, series, includes_jacks, in_use
FROM latest.run_counts;

--: The run at the uppermost dam in the series in use, which is of adults alone where such a series is held. One row per ESU and run year.
CREATE VIEW run_counts AS SELECT * EXCLUDE (in_use) FROM run_count_series WHERE in_use;

--: Wild returns to the uppermost dam. One row per ESU, run year and age.
CREATE VIEW returns_by_age AS SELECT * FROM latest.returns_by_age;

--: Smolts in every series. One row per ESU, population, series, smolt year and age.
CREATE VIEW smolts AS SELECT * FROM latest.smolts;

--: Results printed in the source papers, for comparison with those computed here.
CREATE VIEW published_results AS SELECT * FROM latest.published_results;
