--: Warnings and rows left out, for the loads in force, less warnings about values that another load has replaced.
CREATE VIEW notices AS
-- Each file warns afresh of its ages and of its ladder season, so there the figure is the load itself.
WITH given AS (
    SELECT 'spawners' AS dataset, load_id, source_line, esu, population, year, series AS detail,
        [CASE WHEN NOT surveyed THEN -1 ELSE coalesce(total_spawners, natural_spawners) END, natural_spawners] AS figures,
        0 AS days
    FROM meta.spawners_by_agency
    UNION ALL SELECT DISTINCT 'age_composition', load_id, NULL, esu, population, year, series, [load_id], 0
    FROM observations.age_composition
    UNION ALL SELECT 'redd_counts', load_id, source_line, esu, population, year, series,
        [CASE WHEN NOT surveyed THEN -1 ELSE redds END, index_redds], 0
    FROM observations.redd_counts
    UNION ALL SELECT 'run_counts', load_id, source_line, esu, NULL, year, series, [coalesce(total_adults, wild_adults), wild_adults], 0
    FROM observations.run_counts
    UNION ALL SELECT 'harvest', load_id, source_line, esu, population, year, fishery, [coalesce(rate, catch), catch], 0
    FROM observations.harvest
    UNION ALL SELECT 'hatchery_returns', load_id, source_line, esu, population, year, '', [hatchery_return], 0
    FROM observations.hatchery_returns
    UNION ALL SELECT 'smolts', load_id, source_line, esu, population, smolt_year, concat_ws('/', series, age),
        [coalesce(smolts, passage_index)], 0
    FROM observations.smolts
    UNION ALL SELECT 'sar', load_id, source_line, esu, population, smolt_year,
        concat_ws('/', origin, series, reach, includes_jacks), [sar, complete::INTEGER], 0
    FROM observations.sar
    UNION ALL SELECT 'passage_survival', load_id, source_line, esu, NULL, year,
        concat_ws('/', direction, series, reach, migration), [survival], 0
    FROM observations.passage_survival
    UNION ALL SELECT 'river_conditions', load_id, source_line, esu, population, smolt_year, series,
        [water_travel_time_days, powerhouse_passages], 0
    FROM observations.river_conditions
    UNION ALL SELECT 'dam_annual', load_id, source_line, NULL, NULL, year,
        concat_ws('/', dam, species, origin, run), [adults, complete::INTEGER], 0
    FROM observations.dam_annual
    UNION ALL SELECT 'dam_daily', load_id, arg_max(source_line, date), NULL, NULL, year(date), dam, [load_id], count(DISTINCT date)
    FROM observations.dam_daily GROUP BY load_id, dam, year(date)
),
figures AS (
    SELECT given.* EXCLUDE (figures), unnest(figures) AS figure, generate_subscripts(figures, 1) AS which,
        coalesce(ranks.precedence, active_loads.precedence) AS precedence
    FROM given JOIN meta.active_loads USING (load_id)
    LEFT JOIN meta.row_precedence AS ranks ON ranks.load_id = given.load_id AND ranks.dataset = given.dataset
        AND ranks.esu = given.esu AND ranks.population IS NOT DISTINCT FROM given.population
),
judged AS (
    SELECT dataset, load_id, source_line, esu, population, year,
        first(load_id) OVER best <> load_id AS is_superseded,
        abs(first(figure) OVER best - figure) > 1e-8 * abs(figure) AS differs
    FROM figures WHERE figure IS NOT NULL
    WINDOW best AS (
        PARTITION BY dataset, esu, population, year, detail, which ORDER BY days DESC, precedence DESC, source_line DESC
    )
),
-- A warning about one value ends when that value changes; a wider one, when its rows are out of use.
settled AS (
    SELECT notice.rowid AS notice_id,
        bool_and(is_superseded) FILTER (WHERE notice.row_count > 1 OR coalesce(notice.year = judged.year, true)) AS is_unused,
        bool_or(is_superseded AND differs) FILTER (
            WHERE notice.year = judged.year AND coalesce(notice.source_line = judged.source_line, true)
        ) AS is_corrected
    FROM meta.notices AS notice JOIN judged USING (dataset, load_id)
    WHERE kind = 'warning' AND coalesce(notice.esu = judged.esu, true) AND coalesce(notice.population = judged.population, true)
    GROUP BY notice_id
),
-- A warning that ages are held back lasts while they are, unless a later version of the file replaces them.
ages_given AS (
    SELECT DISTINCT load_id, file_name, precedence, esu, population, year
    FROM observations.age_composition JOIN loads USING (load_id) WHERE active
),
age_warnings AS (
    SELECT load_id, message, bool_or(is_last AND coalesce(disputed_by, load_id) IN (SELECT load_id FROM meta.active_loads)) AS stands
    FROM meta.age_verdicts JOIN (
        SELECT *, precedence = max(precedence) OVER (PARTITION BY file_name, esu, population, year) AS is_last FROM ages_given
    ) USING (load_id, esu, population, year)
    GROUP BY ALL
)
SELECT notice.* EXCLUDE (found_by, raised_by, ended_by, code, facts), loads.file_name, code, facts
FROM meta.notices AS notice JOIN loads USING (load_id) LEFT JOIN settled ON notice_id = notice.rowid
    LEFT JOIN age_warnings USING (load_id, message)
WHERE loads.active
AND coalesce(raised_by <= getvariable('as_of_load'), true)
AND coalesce(ended_by > getvariable('as_of_load'), ended_by IS NULL)
AND CASE
    WHEN stands IS NOT NULL THEN NOT stands
    WHEN notice.year IS NULL OR notice.source_line IS NULL THEN is_unused
    WHEN notice.row_count > 1 THEN is_unused AND is_corrected
    ELSE is_corrected
END IS NOT true;
