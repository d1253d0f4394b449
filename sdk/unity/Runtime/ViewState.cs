using System;
using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    /// <summary>A view's entries and the manifests by which they are read, at one block.</summary>
    sealed class ViewState
    {
        public readonly Dictionary<string, Entry> Entries = new Dictionary<string, Entry>();
        /// <summary>Null: what the values mean is not known.</summary>
        public readonly ViewManifests Manifests;
        readonly ViewFilter filter;

        public ViewState(ViewFilter filter, ViewManifests manifests)
        {
            this.filter = filter;
            Manifests = manifests;
        }

        public Entry Find(string id)
        {
            Entry entry;
            Entries.TryGetValue(id, out entry);
            return entry;
        }

        public void Load(IEnumerable<Entry> entries)
        {
            foreach (var entry in entries) Entries.Add(entry.PlaceId, entry.With(Read(entry, entry.Value)));
        }

        public List<EntryUpdate> Apply(List<FeedMessage> messages)
        {
            var updates = new List<EntryUpdate>();
            for (int start = 0, end = 0; start < messages.Count; start = end)
            {
                var first = messages[start];
                while (end < messages.Count && messages[end].Kind == first.Kind && messages[end].Block.Hash == first.Block.Hash) end++;
                var changes = messages.GetRange(start, end - start).SelectMany(message => message.Changes).ToList();
                // A manifest gives meaning to all of its block, wherever in it it was written.
                var published = changes.FindAll(IsManifest);
                foreach (var change in published) Manifests.Publish(change.Game, change.Value);
                foreach (var change in changes)
                    if (!IsManifest(change) || filter.CoversManifest(change.Game)) updates.Add(Apply(change, first));
                if (published.Count > 0) updates.AddRange(ReadAgain(new HashSet<uint>(published.Select(change => change.Game)).Contains));
            }
            return updates;
        }

        /// <summary>Reads the entries of some games by the manifests as they now are.</summary>
        public List<EntryUpdate> ReadAgain(Func<uint, bool> isConcerned)
        {
            var updates = new List<EntryUpdate>();
            foreach (var held in Entries.Where(each => isConcerned(each.Value.Game)).ToList())
            {
                var reading = Read(held.Value, held.Value.Value);
                if (reading.IsSameAs(held.Value.Reading)) continue;
                updates.Add(new EntryUpdate(held.Value, held.Value, Entries[held.Key] = held.Value.With(reading), Cause.Snapshot));
            }
            return updates;
        }

        public List<EntryUpdate> DifferenceFrom(ViewState earlier) =>
            earlier.Entries.Where(entry => !Entries.ContainsKey(entry.Key)).Concat(Entries)
                .Where(entry => !IsSame(earlier.Find(entry.Key), Find(entry.Key)))
                .Select(entry => new EntryUpdate(entry.Value, earlier.Find(entry.Key), Find(entry.Key), Cause.Snapshot))
                .ToList();

        EntryUpdate Apply(Change change, FeedMessage message)
        {
            change.Reading = Read(change, change.Value);
            change.PreviousReading = Read(change, change.Previous);
            var id = change.PlaceId;
            var before = Find(id);
            var isUndone = message.Kind == "RETRACTED";
            if (change.Value == null) Entries.Remove(id);
            // A retraction does not say who wrote the value that it brings back, or when.
            else Entries[id] = new Entry(change, change.Value, change.Reading, isUndone ? message.Block : change.Block, isUndone ? null : change.Author);
            return new EntryUpdate(change, before, Find(id), isUndone ? Cause.Retraction : Cause.Change);
        }

        Reading Read(Place place, Bytes value) => Manifests?.Read(place, value) ?? new Reading();

        static bool IsManifest(Place place) => Manifest.IsItsPlace(place.PlaceScope, place.Route, place.Key);

        static bool IsSame(Entry a, Entry b) => a != null && b != null && a.Value == b.Value && a.Reading.IsSameAs(b.Reading);
    }
}
