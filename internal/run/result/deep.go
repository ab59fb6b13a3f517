package result

import "encoding/json"

// DeepFormat is the version of deep.json that this release writes.
const DeepFormat = 1

// Deep is the content of deep.json.
type Deep struct {
	Format int    `json:"format"`
	Model  string `json:"model"` // the scenario's hash

	// Each list has rising levels. One is resolved only if its interval can be trusted.
	Tail          []Level `json:"tail"`
	Loss          []Level `json:"loss,omitempty"` // X is the buffer
	ActivityStart []Level `json:"activity_start,omitempty"`

	// The sums are what the estimator needs in order to go on with each list.
	Sums              json.RawMessage `json:"sums"`
	LossSums          json.RawMessage `json:"loss_sums,omitempty"`
	ActivityStartSums json.RawMessage `json:"activity_start_sums,omitempty"`
}

// List returns the list with the given JSON name. It is nil for any other name, and if d is nil.
func (d *Deep) List(name string) []Level {
	if d == nil {
		return nil
	}
	return map[string][]Level{Tail: d.Tail, Loss: d.Loss, ActivityStart: d.ActivityStart}[name]
}
