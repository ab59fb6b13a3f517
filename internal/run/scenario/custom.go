package scenario

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"sync"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// customFamily stands in a scenario for a law that a Go program has made without
// registering a family. Its one key tells such laws apart, so that a folder's
// checkpoints are continued only with the law that made them.
var customFamily = model.Family{Name: "custom", Keys: []model.Key{{Name: "fingerprint"}}}

// customLaws maps a fingerprint to its model.Law, for all that FromModel has been given.
var customLaws sync.Map

// customSpec makes a law known to the reader, and returns what a scenario says of it.
func customSpec(l model.Law) model.Spec {
	mark := fingerprint(l)
	customLaws.Store(mark, l)
	return model.Spec{Family: customFamily.Name, Numbers: map[string]float64{"fingerprint": mark}}
}

// fingerprint digests a law's description, mean and quantiles. It takes nine digits
// of each, since the last ones may depend on the CPU.
func fingerprint(l model.Law) float64 {
	text := fmt.Appendf(nil, "%v %.9g %.9g", l, l.TailIndex(), model.Mean(l))
	for hazard := 0.01; hazard < 200; hazard *= 1.25 {
		text = fmt.Appendf(text, " %.9g", l.InverseHazard(hazard))
	}
	sum := sha256.Sum256(text)
	const bits = 48 // few enough to be written as a whole number
	return float64(binary.BigEndian.Uint64(sum[:]) >> (64 - bits))
}

// customLaw is model.Spec.Law for the custom family.
func customLaw(spec model.Spec, key string, use model.Use) (model.Law, error) {
	law, ok := customLaws.Load(spec.Numbers["fingerprint"])
	if !ok {
		return nil, input.Errorf("%s: this law was defined in a Go program, "+
			"and is not one that this program has made; "+
			"run that program, with the law as it was", key)
	}
	return model.ResolveLaw(key, law.(model.Law), use)
}
