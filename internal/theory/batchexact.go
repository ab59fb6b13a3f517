package theory

import "mgsim/internal/model"

func batchExact(m model.Model) ([]Formula, string) {
	if why := only(m, model.Batches); why != "" {
		return nil, why
	}
	if why := inSlots(m); why != "" {
		return nil, why
	}
	return latticeTail(m, "Daniëls and Blondia, V(z) of section III.B")
}
