package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
)

// CheckpointDir is the name of the sub-folder of a run that holds its checkpoints.
const CheckpointDir = "checkpoints"

// ReplicaID names a replica.
type ReplicaID struct {
	Seed    uint64
	Replica int
}

// Checkpoints is the checkpoints of one model in one run's folder.
type Checkpoints struct{ Dir, Model string }

// paths returns the files of the newest generation and of the one before.
func (s Checkpoints) paths(id ReplicaID) [2]string {
	stem := filepath.Join(s.Dir, CheckpointDir, fmt.Sprintf("seed-%d-replica-%04d", id.Seed, id.Replica))
	return [2]string{stem + ".zst", stem + ".prev.zst"}
}

// Save writes a record, and keeps the one before it.
func (s Checkpoints) Save(r *Record) error {
	data, err := r.Encode()
	if err != nil {
		return err
	}
	paths := s.paths(ReplicaID{r.Seed, r.Replica})
	return atomicfile.Rotate(paths[0], paths[1], data)
}

// Damage is a file that could not be used.
type Damage struct {
	Path string
	Err  error
}

// SetAside renames the file, so that saving cannot put it in the place of a sound one.
func (d Damage) SetAside() error { return os.Rename(d.Path, d.Path+".damaged") }

// Load returns the newest sound record of a replica, or nil if there is none,
// and the damaged files that it passed over.
func (s Checkpoints) Load(id ReplicaID) (*Record, []Damage, error) {
	var damage []Damage
	for _, path := range s.paths(id) {
		r, err := read(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case errors.Is(err, errDamaged):
			damage = append(damage, Damage{path, err})
		case err != nil:
			return nil, nil, fmt.Errorf("checkpoint %s: %w", path, err)
		case r.Model != s.Model || (ReplicaID{r.Seed, r.Replica}) != id:
			return nil, nil, input.Errorf("checkpoint %s belongs to another model or replica; "+
				"move it away, or restore the scenario.toml that it was made with", path)
		default:
			return r, damage, nil
		}
	}
	return nil, damage, nil
}

func read(path string) (*Record, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > 2*maxPlain {
		return nil, fmt.Errorf("%w: it is too large", errDamaged)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return decode(data)
}
