-- Format 3. Comments follow the rules given in the first migration.

-- Notices: a code and facts. Earlier formats kept only the words, so here alone they are read.
ALTER TABLE meta.notices ADD COLUMN code TEXT; --: The kind of notice, such as jump or unknown_population. Unlike the message, it is never reworded.
ALTER TABLE meta.notices ADD COLUMN facts TEXT; --: As JSON, the years that it is about and any name that it quotes.
UPDATE meta.notices SET code = coalesce((
    SELECT arg_min(code, place) FROM (VALUES
        (1, 'impossible_value', '^A (cell|row|year''s set of ages)( of sheet .*)? is left out: '),
        (2, 'table_not_loaded', '^A table.* is not loaded: |^Sheet .*(no table that salmon knows|matches no mapping|is hidden, and is not read)'),
        (3, 'note_not_applied', 'may change what the numbers mean'),
        (4, 'unknown_population', 'is not a population of|^The population .* (is unknown|could be)|^The ESU ''.*'' is unknown'),
        (5, 'no_esu', 'belongs to no ESU'),
        (6, 'conflicting_identity', 'has the id of|gives them the id of|although its id is not'),
        (7, 'ages_held_back', 'are held back'),
        (8, 'misspelled_series', 'starts a new series'),
        (9, 'doubtful_edition', 'is undated and may be older'),
        (10, 'likely_part', 'taken for only a part|is only a part of|^POPFIT is empty'),
        (11, 'whole_below_part', 'has fewer than its part'),
        (12, 'repeated_value', 'has more than one value|BESTVALUE does not settle'),
        (13, 'idle_setting', '^\[age_shifts\]'),
        (14, 'guessed_meaning', 'loaded as typed data|not a dam that salmon knows|its buoy|usual upwelling stations|^The file does not say|0\.5 is read as|is read as the population of|an indicator of its own|^The year of .* is read as|^Column .* is read as'),
        (15, 'jump', 'is a tenfold jump'),
        (16, 'great_revision', 'is revised greatly'),
        (17, 'total_not_used', 'so that total is not used|do not fit the older totals'),
        (18, 'figures_disagree', 'is not 1 - pHOS|too large for TSA|NOSA equals TSA|beside a positive|add up to .* but the total|^Wild steelhead of run year|more than the total'),
        (19, 'not_pooled', 'not pooled|^Only part was surveyed'),
        (20, 'assumed_whole', '^No POPFIT is given'),
        (21, 'other_esu', 'are no part of'),
        (22, 'arriving_fish', 'arriving, not spawning'),
        (23, 'age_sum', '^Age shares|rounding residue'),
        (24, 'incomplete_survey', 'waypoint|^Some transects were not surveyed'),
        (25, 'partial_season', 'partial season|count at .* lacks|^Every count from'),
        (26, 'provisional', '^Some estimates are marked|yet to return|oldest returning'),
        (27, 'doubtful_zero', 'not taken as (a count|counts)|read as no fish|are 0 throughout|says that nothing was counted'),
        (28, 'error_cell', 'spreadsheet error'),
        (29, 'marked_missing', '^The value is marked as missing|the day''s count is left out'),
        (30, 'hidden_rows', 'Hidden rows are read'),
        (31, 'hidden_column', 'is hidden, and'),
        (32, 'damaged_text', 'unknown encoding|A quote is opened|fewer cells than the header'),
        (33, 'doubtful_cell', 'No footnote was found|is merged over|falling back|^A part of the sum|are not read as percent'),
        (34, 'kept_apart', 'kept apart as|mixes several ESUs|kept in a series apart'),
        (35, 'mixed_methods', '^Before Lower Granite Dam|unlike those of other years'),
        (36, 'rival_estimate', 'ranks higher|both estimate|BESTVALUE No|part of a whole that is also'),
        (37, 'unknown_group', '^The ESU of the group'),
        (38, 'assumption', '^No series is named|^A catch with no fishery|^SARs with no|counted from emergence|^Where the steelhead run'),
        (39, 'no_value', '(row|reach|year) (has|holds|names) n|No fish were|not been counted|Too few adults|too few values|not split by age|has no estimate|^No tagged fish|one age is missing|does not name its indicator|no spring transition|has no mean|did not look for'),
        (40, 'column_not_read', 'The column is not read|^Columns not loaded|There is no column|^Column '''),
        (41, 'remark', 'the file says|may be no full count|^The (title|footnote|note|heading|comment|sheet)')
    ) AS wordings(place, code, pattern)
    WHERE regexp_matches(regexp_replace(message, '^Sheet ''[^'']*'': ', ''), pattern)
        AND (kind = 'warning' OR place < 40)
), CASE kind WHEN 'skipped' THEN 'not_wanted' ELSE 'other' END);
UPDATE meta.notices SET facts = CASE WHEN year IS NULL THEN '{}' ELSE '{"years": ' || list_sort(list_distinct([year] || flatten([
    range(run[:4]::INTEGER, run[-4:]::INTEGER + 1) FOR run IN regexp_extract_all(
        regexp_extract(message, '(?:; likewise|the counts of|The ages of) (\d{4}(?:(?:-|, )\d{4})*)', 1), '\d{4}(?:-\d{4})?'
    )
])))::TEXT || '}' END;

-- The registry: listings and targets. The next ingest fills these in.
ALTER TABLE meta.esus ADD COLUMN listing_year INTEGER; --: The year in which the ESU was first listed.
ALTER TABLE meta.esus ADD COLUMN has_list BOOLEAN; --: Whether the registry has the whole list of the ESU's populations.
UPDATE meta.esus SET has_list = esu IN (SELECT esu FROM meta.populations WHERE status IS NOT NULL) AND esu IN (
    'snake-spsu', 'snake-fall', 'snake-steelhead', 'uc-spring', 'uc-steelhead', 'mc-steelhead',
    'john-day', 'clearwater-spring-summer-chinook'
);
ALTER TABLE meta.populations ADD COLUMN threshold_kind TEXT; --: What the threshold is: minimum, target, target at low productivity, or the bottom of a viability range.
ALTER TABLE meta.populations ADD COLUMN second_threshold INTEGER; --: The other end of a range: the target at high productivity, or the top of a viability range.
ALTER TABLE meta.populations ADD COLUMN threshold_evidence TEXT; --: sources agree, WDFW only, third party only (which is unconfirmed), or else confirmed or replaced in salmon.toml.
ALTER TABLE meta.populations ADD COLUMN threshold_both_states BOOLEAN; --: True where the threshold is for Oregon and Washington together, and the counts are of one side.
ALTER TABLE meta.populations ADD COLUMN wdfw_threshold INTEGER; --: WDFW's goal, where it differs from the minimum.
ALTER TABLE meta.populations ADD COLUMN counted_with TEXT; --: Other populations whose fish are in this one's counts, unless they have counts of their own.
ALTER TABLE meta.populations ADD COLUMN designation TEXT; --: primary, contributing or stabilizing in the recovery plan, by an unconfirmed source.
ALTER TABLE meta.populations ADD COLUMN dependent BOOLEAN; --: True for a population too small to persist without strays from others.

-- What a file says of the worth of an estimate.
ALTER TABLE observations.spawners ADD COLUMN draft BOOLEAN; --: True if the agency marks the estimate as not yet final; null where the file is silent.
ALTER TABLE observations.spawners ADD COLUMN expanded_from DOUBLE; --: For an estimate that is expanded from part of the habitat, the share that was counted.
ALTER TABLE observations.spawners ADD COLUMN natural_lower DOUBLE; --: The agency's lower limit of natural_spawners.
ALTER TABLE observations.spawners ADD COLUMN natural_upper DOUBLE; --: The agency's upper limit of natural_spawners.
