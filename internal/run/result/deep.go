package result

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
)

// DeepFile holds the estimates of `mgsim tail` in a run's folder.
const DeepFile = "deep.json"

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
	return map[string][]Level{"tail": d.Tail, "loss": d.Loss, "activity_start": d.ActivityStart}[name]
}

// ReadDeep returns the deep-tail estimates in a folder, or nil if it has none.
func ReadDeep(dir string) ([]Level, error) {
	d, err := OpenDeep(dir)
	if d == nil {
		return nil, err
	}
	return d.Tail, nil
}

// OpenDeep returns the whole of a folder's deep.json, or nil if it has none.
func OpenDeep(dir string) (*Deep, error) {
	path := filepath.Join(dir, DeepFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var d Deep
	if err = json.Unmarshal(data, &d); err == nil && d.Format < 1 {
		err = errors.New("it names no format")
	}
	if err != nil {
		return nil, input.Errorf("%s is damaged (%w); remove it and run `mgsim tail` again", path, err)
	}
	if d.Format > DeepFormat {
		return nil, input.Errorf("%s has format %d, and this mgsim reads up to format %d; use a newer one", path, d.Format, DeepFormat)
	}
	return &d, nil
}

// Write stores d in a folder.
func (d *Deep) Write(dir string) error { return atomicfile.WriteJSON(filepath.Join(dir, DeepFile), d) }
