# Every cause of death from conception to age five, and everything that can be bought, year by year.
model: portfolio
method: expected
draws: 200
dataset: un
