package limits

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/atomicfile"
)

// method names what the designer gives today, so that no release takes the
// entries of one that designs otherwise. A test derives it from a range of designs.
const method = "9703ab50"

// UserCache returns the folder in which the user wants designed limits kept, or
// "" for none. STEINWATCH_CACHE names another than the system's, or is "off".
func UserCache() string {
	chosen := os.Getenv("STEINWATCH_CACHE")
	if chosen == "off" {
		return ""
	}
	if chosen != "" {
		return chosen
	}
	system, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(system, "steinwatch")
}

// A Cache keeps designed entries from one program's run to the next. Each has a
// file that is replaced whole, so programs can share the folder. An entry that
// cannot be read or written only costs the time to design it.
type Cache struct {
	// Folder is made when it is first needed. If it is "", nothing is kept.
	Folder string
	// Note, if set, is told once what a long wait is for.
	Note func(text string)

	spent time.Duration
}

// longWait is how long designs take before the user hears of them.
const longWait = 2 * time.Second

// design is [design.Limits], unless the entry was kept. Its Source keeps calls apart.
func (c *Cache) design(ctx context.Context, spec design.Spec, mu0 float64, effort design.Effort) (design.Result, error) {
	if result, ok := c.read(spec, mu0, effort.Seed); ok {
		return result, nil
	}
	began := time.Now()
	result, err := design.Limits(ctx, spec, mu0, effort)
	if err != nil {
		return design.Result{}, err
	}
	unkept := c.write(spec, mu0, effort.Seed, result)
	c.spend(time.Since(began), spec, unkept)
	return result, nil
}

func (c *Cache) spend(took time.Duration, spec design.Spec, unkept error) {
	noted := c.spent >= longWait
	c.spent += took
	if noted || c.spent < longWait || c.Note == nil {
		return
	}
	text := "Designing the limits of " + Describe(spec) + " for each mean in use."
	switch {
	case unkept != nil:
		text += fmt.Sprintf(" They cannot be kept for next time (%v): set STEINWATCH_CACHE to another folder.", unkept)
	case c.Folder != "":
		text += " They are kept in " + c.Folder + " for next time."
	}
	c.Note(text)
}

func (c *Cache) path(spec design.Spec, mu0 float64, seed uint64) string {
	key := sha256.Sum256(fmt.Append(nil, Describe(spec), mu0, seed))
	return filepath.Join(c.Folder, "limits", method, fmt.Sprintf("%x.yaml", key[:12]))
}

// checksum is a file's first line. The rest is a limits table of one entry, in
// which a changed digit would otherwise pass.
func checksum(table []byte) []byte { return fmt.Appendf(nil, "# sha256 %x", sha256.Sum256(table)) }

func (c *Cache) read(spec design.Spec, mu0 float64, seed uint64) (design.Result, bool) {
	if c.Folder == "" {
		return design.Result{}, false
	}
	text, err := os.ReadFile(c.path(spec, mu0, seed))
	sum, text, _ := bytes.Cut(text, []byte("\n"))
	if err != nil || !bytes.Equal(sum, checksum(text)) {
		return design.Result{}, false
	}
	table, err := config.ParseTable("", text)
	if err != nil || table.Seed != seed {
		return design.Result{}, false
	}
	return table.Lookup(spec, mu0)
}

func (c *Cache) write(spec design.Spec, mu0 float64, seed uint64, result design.Result) error {
	if c.Folder == "" {
		return nil
	}
	table := &config.Table{Seed: seed}
	table.Put(spec, mu0, result)
	text, err := table.Marshal()
	if err != nil {
		return err
	}
	path := c.path(spec, mu0, seed)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return atomicfile.Write(path, fmt.Appendf(nil, "%s\n%s", checksum(text), text))
}
