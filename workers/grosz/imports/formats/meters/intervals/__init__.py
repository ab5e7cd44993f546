"""Use and export by the hour or quarter-hour, from a plain table and from each operator.

What always holds: a run of intervals lies within one point's day in Warsaw, and has one length. A missing value is a
gap, not zero. Energy is sent as it was before netting, and a day's total is never taken for an interval.
"""
