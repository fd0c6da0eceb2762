# Every country, on the UN's figures, with no simulation noise.
locations: [all]
method: expected
draws: 100
