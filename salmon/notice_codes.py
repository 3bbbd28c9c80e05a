"""The code of each kind of warning or skipped row. Programs go by the code, never by the words."""

from enum import StrEnum


class Code(StrEnum):
    """Each member is its stored code, a heading for a list of such notices, and whether it needs
    a decision: data stay out of use, or are read on a guess, until the user says what is meant.
    """

    heading: str
    needs_decision: bool

    def __new__(cls, code: str, heading: str = "", needs_decision: bool = False) -> "Code":
        member = str.__new__(cls, code)
        member._value_, member.heading, member.needs_decision = code, heading, needs_decision
        return member

    SAME_COUNTS = "same_counts", "populations with the same counts", True
    COPIED_COUNTS = "copied_counts", "years that repeat another population's", True
    UNKNOWN_POPULATION = "unknown_population", "names to place", True
    NO_ESU = "no_esu", "stocks of no ESU", True
    CONFLICTING_IDENTITY = "conflicting_identity", "rows whose names and ids disagree", True
    AGES_HELD_BACK = "ages_held_back", "ages held back", True
    MISSPELLED_SERIES = "misspelled_series", "series that may be misspelled", True
    DOUBTFUL_EDITION = "doubtful_edition", "undated files that may be older", True
    LIKELY_PART = "likely_part", "estimates that seem to be for a part", True
    WHOLE_BELOW_PART = "whole_below_part", "wholes that are less than their parts", True
    REPEATED_VALUE = "repeated_value", "values given twice, and differently", True
    GUESSED_MEANING = "guessed_meaning", "names and headings to confirm", True
    NOTE_NOT_APPLIED = "note_not_applied", "titles and notes that were not applied", True
    TABLE_NOT_LOADED = "table_not_loaded", "sheets and tables that were not loaded", True
    IDLE_SETTING = "idle_setting", "settings that name nothing", True

    JUMP = "jump", "tenfold jumps between years"
    GREAT_REVISION = "great_revision", "values revised threefold or more"
    TOTAL_NOT_USED = "total_not_used", "older totals that a newer count does not fit"
    FIGURES_DISAGREE = "figures_disagree", "totals at odds with other figures in their file"
    NOT_POOLED = "not_pooled", "estimates for a part, or several populations"
    ASSUMED_WHOLE = "assumed_whole", "estimates taken to cover their population"
    OTHER_ESU = "other_esu", "fish loaded under another ESU"
    ARRIVING_FISH = "arriving_fish", "counts of fish arriving, not spawning"
    AGE_SUM = "age_sum", "age shares that do not sum to 1"
    INCOMPLETE_SURVEY = "incomplete_survey", "redd surveys that may be incomplete"
    PARTIAL_SEASON = "partial_season", "dam counts for part of a season"
    PROVISIONAL = "provisional", "estimates that are drafts or not yet complete"
    REMARK = "remark", "remarks made in the file"
    IMPOSSIBLE_VALUE = "impossible_value", "impossible values left out"
    DOUBTFUL_ZERO = "doubtful_zero", "zeros that may be no count"
    DOUBTFUL_CELL = "doubtful_cell", "cells that could be misread"
    ERROR_CELL = "error_cell", "spreadsheet errors"
    HIDDEN_ROWS = "hidden_rows", "hidden rows"
    HIDDEN_COLUMN = "hidden_column", "hidden columns"
    DAMAGED_TEXT = "damaged_text", "lines that may be damaged"
    COLUMN_NOT_READ = "column_not_read", "columns that were not read"
    ASSUMPTION = "assumption", "what was assumed where the file is silent"
    KEPT_APART = "kept_apart", "series kept apart from others"
    MIXED_METHODS = "mixed_methods", "series whose method changes"
    RIVAL_ESTIMATE = "rival_estimate", "estimates chosen among rivals"
    UNKNOWN_GROUP = "unknown_group", "groups of tagged fish whose ESU is not known"
    MARKED_MISSING = "marked_missing", "values marked as missing"
    NO_VALUE = "no_value", "rows with no value"
    NOT_WANTED = "not_wanted", "rows of a kind that is not loaded"
    # Only for a warning that an earlier release stored, in words that no later one knows.
    OTHER = "other", "other warnings"
