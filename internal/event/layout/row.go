package layout

import "github.com/steinwatch/steinwatch/internal/event"

// A row finds the values of a record, or of one side of a change to a table.
type row struct {
	ownFinder, elementFinder event.Finder
	// own has the row's values. array is nil unless the layout has one.
	own, array *event.Found
	// wanted are the slots that have a path.
	wanted event.Slots
}

// newRow takes the member that holds the row, or "" if the record is one.
func (l *Layout) newRow(schema event.Schema, member string) (r *row, err error) {
	own, inElements := l.paths(), l.inElements(l.paths())
	if member != "" {
		own, inElements = own.Under(member), inElements.Under(member)
	}
	r = new(row)
	for slot, path := range own {
		if path != "" {
			r.wanted |= 1 << slot
		}
	}
	r.ownFinder, err = schema.Finder(own)
	if err != nil || l.each == "" {
		return r, err
	}
	r.elementFinder, err = schema.Finder(inElements)
	return r, err
}

func (r *row) find(record []byte) (err error) {
	r.own, err = r.ownFinder.Find(record)
	if err != nil {
		return err
	}
	if r.own.Implied|r.own.Compound != 0 {
		dropUnusable(r.own)
	}
	if r.elementFinder != nil {
		r.array, err = r.elementFinder.Find(record)
	}
	return err
}

const (
	partSlots  event.Slots = (1<<event.MaxParts - 1) << event.FirstPart
	countSlots event.Slots = (1<<event.MaxCounts-1)<<event.FirstCount | 1<<event.CountField
)

// element returns the ith, with what it lacks filled in from the row: all but counts and an id.
func (r *row) element(i int) *event.Found {
	element := &r.array.Elements[i]
	dropUnusable(element)
	var lacking event.Slots
	for rest := (r.wanted | 1<<event.ProcessField) &^ countSlots &^ (1<<event.IDField | 1<<event.TimeField); rest != 0; rest &= rest - 1 {
		slot := rest.First()
		if value := element.Fields[slot]; value == nil || len(value) == 0 && slot != event.ExposureField {
			lacking |= 1 << slot
		}
	}
	if !element.HasTime() {
		lacking |= 1 << event.TimeField
	}
	element.Take(r.own, lacking)
	return element
}

// notSingle is shown where a record, an array or a map is rejected. Its own bytes could pass for a number.
var notSingle = []byte("{...}")

// dropUnusable takes Protobuf's implied zero for no value where it cannot be one: as
// an id, it would make each event a repeat. Only an id can be compound.
func dropUnusable(found *event.Found) {
	const neverZero = 1<<event.TimeField | 1<<event.IDField | 1<<event.ExpectedField
	found.Set(found.Implied&neverZero, nil)
	found.Set(found.Compound&^(1<<event.IDField), notSingle)
	found.Set(found.Compound&(1<<event.ProcessField|partSlots), nil)
}
