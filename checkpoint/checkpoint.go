// Package checkpoint keeps the state of a long computation in a file, so that a crash, a full
// disk or a damaged file costs no more than the work since the save before last.
//
// The state is any value that encoding/json can write and read. Each save is atomic and synced,
// carries a checksum and the program's [Version], and keeps the generation before it, to which
// [File.Load] falls back. A file is compressed JSON that `zstd -dc` prints.
package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"mgsim/internal/base/atomicfile"
)

// Version says which release of a program wrote a file. A program reads the files of its own
// and of earlier versions, and neither reads nor replaces those of a later one.
type Version struct {
	Format uint32 // raise it when the state changes its meaning
	Stream uint32 // raise it when the same seed would give another sample path
}

// ErrNewer is wrapped by the error for a file with a higher Format or Stream than the program's.
var ErrNewer = errors.New("it is from a later release")

// ErrState is wrapped by the error for an undamaged file whose JSON does not fit the state's type.
var ErrState = errors.New("its state cannot be read")

// File is the checkpoint of a state of type T. The generation before the newest has ".prev"
// before the extension: "run.zst" and "run.prev.zst". The folder must exist.
//
// Different files may be used at the same time. One file needs a single writer.
type File[T any] struct {
	Path    string
	Version Version
}

func (f File[T]) previous() string {
	extension := filepath.Ext(f.Path)
	return strings.TrimSuffix(f.Path, extension) + ".prev" + extension
}

// Save writes a state of at most 2^30 bytes of JSON, and keeps the newest generation as the
// previous one. If the newest is damaged, it is set aside instead and the previous one stays.
func (f File[T]) Save(state T) error {
	plain, err := json.Marshal(state)
	if err != nil {
		return fmt.Errorf("checkpoint %s: %w", f.Path, err)
	}
	data, err := seal(plain, f.Version)
	if err != nil {
		return fmt.Errorf("checkpoint %s: %w", f.Path, err)
	}
	_, err = read(f.Path, f.Version)
	switch {
	case errors.Is(err, ErrNewer):
		return fmt.Errorf("checkpoint %s: %w", f.Path, err)
	case errors.Is(err, errDamaged):
		if err := (Damage{Path: f.Path, Err: err}).SetAside(); err != nil {
			return err
		}
	} // Any other fault of the file system shows in the writing.
	return atomicfile.Rotate(f.Path, f.previous(), data)
}

// Loaded is what [File.Load] found.
type Loaded[T any] struct {
	Found   bool     // false if no sound generation exists: begin from the start
	State   T        // the zero value unless Found
	Version Version  // of the program that wrote State; migrate the state if it is older
	Damaged []Damage // the files that were passed over, which the user should hear of
}

// Load reads the newest sound generation, and changes no file. To migrate a state whose type has
// changed, load a File[json.RawMessage] and decode it according to its Version.
func (f File[T]) Load() (Loaded[T], error) {
	var loaded Loaded[T]
	for _, path := range []string{f.Path, f.previous()} {
		plain, version, err := readJSON(path, f.Version)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue
		case errors.Is(err, errDamaged):
			loaded.Damaged = append(loaded.Damaged, Damage{Path: path, Err: err})
			continue
		case err != nil:
			return Loaded[T]{}, fmt.Errorf("checkpoint %s: %w", path, err)
		}
		if err := json.Unmarshal(plain, &loaded.State); err != nil {
			return Loaded[T]{}, fmt.Errorf("checkpoint %s: %w: %w", path, ErrState, err)
		}
		loaded.Found, loaded.Version = true, version
		break
	}
	return loaded, nil
}

// Damage is a file that is not as it was written.
type Damage struct {
	Path string
	Err  error // what is wrong with it
}

// SetAside adds ".damaged" to the file's name, so that it is kept and not reported again.
func (d Damage) SetAside() error { return atomicfile.Rename(d.Path, d.Path+".damaged") }
