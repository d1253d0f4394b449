using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>Snapshot: state that was loaded, not something that just happened. Retraction: a fork undid a change.</summary>
    public enum Cause { Snapshot, Change, Retraction }

    /// <summary>One step of a view. <c>Previous</c> is always what the view held, so updates alone can keep a copy of it.</summary>
    public sealed class EntryUpdate : Place
    {
        /// <summary>Null: the entry is gone.</summary>
        public Bytes Value { get; }
        public Bytes Previous { get; }
        public Cause Cause { get; }
        /// <summary>Null where the cause is Snapshot.</summary>
        public Change Change { get; }

        internal EntryUpdate(Place place, Bytes value, Bytes previous, Cause cause) : base(place)
        {
            Value = value;
            Previous = previous;
            Cause = cause;
            Change = place as Change;
        }
    }

    public sealed class LiveOptions
    {
        /// <summary>Called once the whole block is in the view.</summary>
        public Action<EntryUpdate> OnChange;
        /// <summary>The error says why the state is Reconnecting or Closed.</summary>
        public Action<ConnectionState, MetasaveException> OnState;
        /// <summary>The server refused for good, as it does a bad filter or key. Left null, the error is logged.</summary>
        public Action<MetasaveException> OnError;
        public Finality Finality;
        /// <summary>Keeps the view on the device: the next run starts with it, even offline, and is told only what it missed.</summary>
        public IDeviceStorage Storage;
    }

    /// <summary>The entries that match a filter, kept equal to the chain. It moves a whole block at a time.</summary>
    public sealed class LiveView : IDisposable
    {
        /// <summary>The same as <see cref="LiveOptions.OnChange"/>, for any number of listeners.</summary>
        public event Action<EntryUpdate> Changed;

        public ConnectionState State { get; private set; }
        /// <summary>The last block that the view was told of.</summary>
        public BlockRef Block { get; private set; }
        /// <summary>No fork can undo a change at or below this height.</summary>
        public int FinalizedHeight { get; private set; }
        public bool IsPolling => feed.IsPolling;
        /// <summary>Completes once the view has first caught up. Fails if it is refused or closed before that.</summary>
        public Task Ready => ready.Task;
        /// <summary>Completes once the view is closed and its copy on the device is written.</summary>
        public Task Closed => closed.Task;

        readonly TaskCompletionSource<bool> ready = new TaskCompletionSource<bool>(), closed = new TaskCompletionSource<bool>();
        readonly Connection connection;
        readonly LiveOptions options;
        readonly CancellationTokenSource lifetime;
        readonly Feed feed;
        readonly ViewStore store;
        readonly Dictionary<string, Entry> held = new Dictionary<string, Entry>();
        // Messages of a block or a snapshot whose end has not come.
        List<FeedMessage> waiting = new List<FeedMessage>();

        internal LiveView(Connection connection, Filter filter, LiveOptions options)
        {
            this.connection = connection;
            this.options = options;
            Changed = options.OnChange;
            lifetime = CancellationTokenSource.CreateLinkedTokenSource(connection.Lifetime.Token);
            var frozen = Json.Parse(Json.Write(filter));
            feed = new Feed(connection, frozen, options.Finality, lifetime.Token) { OnMessage = Receive, OnState = SetState };
            if (options.Storage != null) store = new ViewStore(connection, options.Storage, $"view {connection.Url} {options.Finality} {frozen}");
            connection.Start(Run);
        }

        /// <summary>Null if there is no such entry. A null <paramref name="player"/> means the world.</summary>
        public Bytes Get(uint game, Bytes key, string player = null, Route route = Route.External)
        {
            lock (held) return ValueIn(held, Place.IdOf(game, player, route, key));
        }

        /// <summary>In no particular order.</summary>
        public List<Entry> Entries()
        {
            lock (held) return held.Values.ToList();
        }

        /// <summary>No update follows.</summary>
        public void Dispose() => lifetime.Cancel();

        async Task Run()
        {
            MetasaveException refusal = null;
            try
            {
                if (store != null) await Restore();
                await feed.Run();
            }
            catch (Exception error) { if (!lifetime.IsCancellationRequested) refusal = MetasaveException.From(error); }
            SetState(ConnectionState.Closed, refusal);
            ready.TrySetException(refusal ?? new MetasaveException("CLOSED", "The view was closed."));
            if (refusal != null) connection.Notify(() => (options.OnError ?? connection.Platform.Log)(refusal));
            if (store != null) await store.Flush();
            closed.SetResult(true);
        }

        async Task Restore()
        {
            try
            {
                var stored = await store.Read();
                if (stored.IsNull) return;
                var entries = stored["entries"].Items.Select(entry => new Entry(entry)).ToDictionary(entry => entry.PlaceId);
                Block = BlockRef.Read(stored["block"]);
                FinalizedHeight = stored["finalizedHeight"].Int.Value;
                feed.Cursor = stored["cursor"].String;
                Tell(Replace(entries));
            }
            // A snapshot replaces a damaged copy.
            catch (Exception error) { connection.Platform.Log(error); }
        }

        void SetState(ConnectionState state, MetasaveException error)
        {
            if (state == ConnectionState.Live) Settle();
            if (state == State && error == null) return;
            State = state;
            connection.Notify(() => options.OnState?.Invoke(state, error));
            if (state == ConnectionState.Live) ready.TrySetResult(true);
        }

        void Receive(FeedMessage message)
        {
            var first = waiting.FirstOrDefault();
            if (message.Reset) waiting.Clear();
            else if (first?.Kind == "CHANGES" && message.Kind == "CHANGES" && first.Block.Hash != message.Block.Hash) Settle();
            waiting.Add(message);
            if (!message.More) Settle();
        }

        void Settle()
        {
            if (waiting.Count == 0 || lifetime.IsCancellationRequested) return;
            var messages = waiting;
            waiting = new List<FeedMessage>();
            // A snapshot is built aside, so that the game sees neither an empty world nor an older one.
            var entries = messages[0].Reset ? new Dictionary<string, Entry>() : held;
            List<EntryUpdate> updates;
            lock (held) updates = messages.SelectMany(message => message.Changes.Select(change => Apply(entries, change, message))).ToList();
            var last = messages.Last();
            Block = last.Block;
            FinalizedHeight = last.FinalizedHeight;
            if (entries != held) updates = Replace(entries);
            store?.WriteSoon(() => new Fields
            {
                { "cursor", last.Cursor }, { "block", last.Block.ToFields() }, { "finalizedHeight", last.FinalizedHeight },
                { "entries", Entries().Select(entry => entry.ToFields()) },
            });
            Tell(updates);
        }

        List<EntryUpdate> Replace(Dictionary<string, Entry> entries)
        {
            lock (held)
            {
                var updates = held.Where(entry => !entries.ContainsKey(entry.Key)).Concat(entries)
                    .Select(entry => new EntryUpdate(entry.Value, ValueIn(entries, entry.Key), ValueIn(held, entry.Key), Cause.Snapshot))
                    .Where(update => update.Value != update.Previous)
                    .ToList();
                held.Clear();
                foreach (var entry in entries) held.Add(entry.Key, entry.Value);
                return updates;
            }
        }

        void Tell(List<EntryUpdate> updates)
        {
            foreach (var update in updates)
                foreach (Action<EntryUpdate> listener in Changed?.GetInvocationList() ?? new Delegate[0])
                    if (!lifetime.IsCancellationRequested) connection.Notify(() => listener(update));
        }

        static EntryUpdate Apply(Dictionary<string, Entry> entries, Change change, FeedMessage message)
        {
            var id = change.PlaceId;
            var previous = ValueIn(entries, id);
            var isUndone = message.Kind == "RETRACTED";
            if (change.Value == null) entries.Remove(id);
            // A retraction does not say who wrote the value that it brings back, or when.
            else entries[id] = isUndone ? new Entry(change, message.Block, null) : new Entry(change, change.Block, change.Author);
            return new EntryUpdate(change, change.Value, previous, isUndone ? Cause.Retraction : Cause.Change);
        }

        static Bytes ValueIn(Dictionary<string, Entry> entries, string id)
        {
            Entry entry;
            return entries.TryGetValue(id, out entry) ? entry.Value : null;
        }
    }
}
