package traffic

import "mgsim/model"

// total is a Poisson number that is drawn once a block.
type total struct {
	mean  float64
	table *sampler // if the mean is small
}

// mostTabledTotal is a mean whose Poisson law surely has few enough values for a table.
const mostTabledTotal = 4000

func newTotal(mean float64) total {
	if mean == 0 || mean > mostTabledTotal {
		return total{mean: mean}
	}
	return total{mean: mean, table: newWholeSampler(model.NewPoisson(mean), 0)}
}

func (d *draws) total(t total) int64 {
	if t.table == nil {
		return d.stream.Poisson(t.mean)
	}
	return d.one(t.table)
}
