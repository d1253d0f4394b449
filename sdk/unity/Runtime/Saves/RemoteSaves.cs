using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>A player's saves as the indexer and the commit handler have them.</summary>
    sealed class RemoteSaves
    {
        // The handler answers once the commit is final, which takes some blocks.
        const int CommitWaitMs = 120000;
        const string KeysAndValues = "{key{base64} value{base64}}";

        readonly MetasaveClient client;
        readonly SavedGamesOptions options;
        readonly CancellationToken cancellation;

        public RemoteSaves(MetasaveClient client, SavedGamesOptions options, CancellationToken cancellation)
        {
            this.client = client;
            this.options = options;
            this.cancellation = cancellation;
        }

        Connection Connection => client.Connection;

        public async Task<Dictionary<string, Head>> Heads()
        {
            var filter = Record();
            filter.KeyPrefix = SaveEnvelope.HeadPrefix;
            var heads = new Dictionary<string, Head>();
            foreach (var entry in await client.ReadEntries(filter, null, KeysAndValues))
            {
                var slot = Bytes.Read(entry["key"]).Text?.Substring(SaveEnvelope.HeadPrefix.Length);
                var head = Head.Read(Bytes.Read(entry["value"]).Json);
                if (SaveEnvelope.IsSlot(slot) && head != null) heads[slot] = head;
            }
            return heads;
        }

        public async Task<Head> HeadOf(string slot) =>
            SaveEnvelope.HeadIn(slot, Bytes.Read((await client.ReadEntries(Record(slot), null, KeysAndValues)).FirstOrDefault()["value"]));

        /// <summary>The newest versions that match. An index that prunes may have no change left of the present one.</summary>
        public async Task<List<Head>> Versions(string slot, int first, Func<Head, bool> matches)
        {
            var heads = new List<Head>();
            for (string after = null; ;)
            {
                var page = await client.History(Record(slot), order: Order.Desc, after: after);
                var found = page.Changes.Select(change => Head.Read(change.Value?.Json ?? new Json())).ToList();
                if (found.Count == 0 && after == null)
                    found.AddRange((await client.ReadEntries(Record(slot), null, KeysAndValues)).Select(entry => Head.Read(Bytes.Read(entry["value"]).Json)));
                heads.AddRange(found.Where(head => head != null && matches(head)));
                if (!page.HasMore || heads.Count >= first) return heads.Take(first).ToList();
                after = page.Cursor;
            }
        }

        /// <summary>The blob and then the cover.</summary>
        public async Task<byte[]> Download(string slot, Head head)
        {
            if (head == null) return new byte[0];
            var save = Info(slot, head);
            var data = Bytes.Concat(await Get(save.BlobUrl), await Get(save.CoverUrl));
            if (data.Length != head.DataSize) throw MetasaveException.Unreachable($"The save \"{slot}\" arrived cut or altered.");
            return data;
        }

        public async Task CheckRoom(string slot, Head head)
        {
            var status = await client.Status();
            var entries = await client.ReadEntries(Record(), null, "{key{base64} value{size}}");
            var sizes = entries.ToDictionary(entry => Bytes.Read(entry["key"]), entry => entry["value"]["size"].Int.Value);
            SaveEnvelope.CheckRoom(slot, head, sizes, status.MaxValueSize);
        }

        /// <summary>False if the slot no longer holds <paramref name="parent"/>. A null head deletes it.</summary>
        public async Task<bool> Commit(string slot, string parent, Head head, byte[] data)
        {
            Bytes header = Json.Write(new Fields
            {
                { "format", Head.Format }, { "game", options.Game }, { "player", options.Player }, { "route", options.Route },
                { "slot", slot }, { "parent", parent }, { "head", head?.ToFields() },
            });
            var call = new HttpCall
            {
                Url = options.CommitUrl,
                Body = Bytes.Concat(Bytes.Uint32(header.Size), header.Data, data),
                ContentType = "application/vnd.metasave.commit",
                Headers = options.Headers?.Invoke() ?? new Dictionary<string, string>(),
                TimeoutMs = Connection.Options.TimeoutMs + CommitWaitMs,
            };
            try
            {
                var reply = new Bytes(await Connection.Send(call, cancellation)).Json;
                // A Wi-Fi's login page answers 200 as well.
                if (reply.Names.Contains("version") && reply["version"].String == head?.Version) return true;
                throw MetasaveException.Unreachable($"{options.CommitUrl} did not answer as a commit handler.");
            }
            catch (MetasaveException error) when (error.Code == "SAVE_CONFLICT") { return false; }
        }

        /// <summary>With its bytes, if <paramref name="data"/> is given.</summary>
        public Save Info(string slot, Head head, bool pending = false, byte[] data = null)
        {
            if (head == null) return null;
            var path = $"{Connection.Url}/api/saves/{options.Game}/{options.Player}/{Uri.EscapeDataString(slot)}";
            var query = "?version=" + head.Version + (options.Route == Route.Internal ? "&route=INTERNAL" : "");
            if (!string.IsNullOrEmpty(Connection.Options.ApiKey)) query += "&apiKey=" + Uri.EscapeDataString(Connection.Options.ApiKey);
            int blobSize = (int)head.BlobSize, coverSize = (int)head.CoverSize;
            return new Save
            {
                Slot = slot, Version = head.Version, Parent = head.Parent, Description = head.Description, Progress = head.Progress,
                Played = TimeSpan.FromTicks((long)Math.Min(head.PlayedMs, long.MaxValue / TimeSpan.TicksPerMillisecond) * TimeSpan.TicksPerMillisecond),
                SavedAt = SaveData.Epoch.AddTicks((long)head.SavedAt * TimeSpan.TicksPerMillisecond),
                BlobSize = blobSize, CoverSize = coverSize, Pending = pending,
                BlobUrl = pending ? null : $"{path}/blob{query}",
                CoverUrl = pending || coverSize == 0 ? null : $"{path}/cover{query}",
                Blob = data == null ? null : Bytes.Slice(data, 0, blobSize),
                Cover = data == null || coverSize == 0 ? null : Bytes.Slice(data, blobSize, coverSize),
            };
        }

        Task<byte[]> Get(string url) => url == null
            ? Task.FromResult(new byte[0])
            : Connection.Send(new HttpCall { Url = url, TimeoutMs = Connection.Options.TimeoutMs }, cancellation);

        /// <summary>The player's record, or one slot's head in it.</summary>
        Filter Record(string slot = null) => new Filter
        {
            Games = new[] { options.Game }, Players = new[] { options.Player }, Route = options.Route,
            Keys = slot == null ? null : new Bytes[] { SaveEnvelope.HeadKey(slot) },
        };
    }
}
