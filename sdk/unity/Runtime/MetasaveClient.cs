using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>A Metasave indexer, as a game sees it. Await its tasks: blocking on one would hold up the thread that finishes it.</summary>
    public sealed class MetasaveClient : IDisposable
    {
        // The GraphQL type of each argument that a read takes.
        static readonly Dictionary<string, string> Types = new Dictionary<string, string>
        {
            { "account", "Address" }, { "address", "Address!" }, { "after", "Cursor" }, { "around", "Address" }, { "at", "At" },
            { "conditions", "[Condition!]!" }, { "filter", "Filter" }, { "first", "Int!" }, { "fromHeight", "Int" },
            { "game", "GameId!" }, { "key", "Key!" }, { "keys", "[Key!]" }, { "order", "Order!" }, { "player", "Address!" },
            { "route", "Route!" }, { "toHeight", "Int" }, { "among", "[Address!]" }, { "show", "[Key!]" }, { "buckets", "Int!" },
        };

        internal readonly Connection Connection;

        /// <param name="url">The server, such as <c>http://127.0.0.1:4350</c>.</param>
        /// <param name="options">Null: the defaults.</param>
        public MetasaveClient(string url, ClientOptions options = null)
        {
            Connection = new Connection(url, options ?? new ClientOptions());
        }

        public Task<Status> Status() => Read("status", new Fields(), Metasave.Status.Selection, json => new Status(json));

        public Task<List<Entry>> World(uint game, Route? route = null, Bytes[] keys = null, At at = null) =>
            Read("world", new Fields { { "game", game }, { "route", route }, { "keys", keys }, { "at", at } }, Entry.Selection, ToEntries);

        /// <summary>A player's data in one game, or in all.</summary>
        public Task<List<Entry>> Player(string address, uint? game = null, Route? route = null, Bytes[] keys = null, At at = null) =>
            Read("player", new Fields { { "address", address }, { "game", game }, { "route", route }, { "keys", keys }, { "at", at } },
                Entry.Selection, ToEntries);

        /// <summary>Every entry that matches, all at one block, however many pages that takes.</summary>
        public Task<List<Entry>> Entries(Filter filter = null, At at = null) =>
            Connection.Run(async () => (await ReadEntries(filter, at, Entry.Selection)).ConvertAll(json => new Entry(json)));

        public Task<ChangePage> History(Filter filter = null, int? fromHeight = null, int? toHeight = null,
            Order order = Order.Asc, int first = 100, string after = null) =>
            Read("history", new Fields
            {
                { "filter", filter }, { "fromHeight", fromHeight }, { "toHeight", toHeight }, { "order", order }, { "first", first }, { "after", after },
            }, "{cursor hasMore changes" + Change.Selection + "}", json => new ChangePage(json));

        public Task<List<Permission>> Permissions(uint? game = null, string account = null, At at = null) =>
            Read("permissions", new Fields { { "game", game }, { "account", account }, { "at", at } },
                "{game account access}", json => json.Items.Select(item => new Permission(item)).ToList());

        /// <summary>Players by the int32 under one key: the top, or those <paramref name="around"/> one player.</summary>
        public Task<List<Standing>> Leaderboard(uint game, Bytes key, Route route = Route.External, Order order = Order.Desc,
            int first = 10, string around = null, At at = null) =>
            Read("leaderboard", new Fields
            {
                { "game", game }, { "key", key }, { "route", route }, { "order", order }, { "first", first }, { "around", around }, { "at", at },
            }, "{rank player score}", json => json.Items.Select(item => new Standing(item)).ToList());

        /// <summary>What a game says that its keys mean. Null where it has no manifest.</summary>
        public Task<Manifest> Manifest(uint game, At at = null) =>
            Read("manifest", new Fields { { "game", game }, { "at", at } }, Metasave.Manifest.Selection, Metasave.Manifest.Read);

        /// <summary>
        /// Players by the number under one key, best first unless <paramref name="order"/> is given. <paramref name="among"/> ranks
        /// only these players, and <paramref name="show"/> names keys whose entries come with each place.
        /// </summary>
        public Task<Ranking> Ranking(uint game, Bytes key, Route route = Route.External, Order? order = null, int first = 10,
            string after = null, string around = null, string[] among = null, Bytes[] show = null, At at = null) =>
            Read("ranking", new Fields
            {
                { "game", game }, { "key", key }, { "route", route }, { "order", order }, { "first", first },
                { "after", after }, { "around", around }, { "among", among }, { "show", show }, { "at", at },
            }, Metasave.Ranking.Selection, json => new Ranking(json));

        /// <summary>Calls <paramref name="onData"/> at once, and whenever these places change.</summary>
        public RankingWatch WatchRanking(uint game, Bytes key, Action<Ranking> onData, Route route = Route.External, Order? order = null,
            int first = 10, string around = null, string[] among = null, Bytes[] show = null, WatchOptions options = null) =>
            new RankingWatch(Connection, new Fields
            {
                { "game", game }, { "key", key }, { "route", route }, { "order", order }, { "first", first },
                { "around", around }, { "among", among?.Clone() }, { "show", show?.Clone() },
            }, onData, options ?? new WatchOptions());

        /// <summary>A page of the players who meet all conditions, across games.</summary>
        public Task<PlayerPage> PlayersWhere(IEnumerable<Condition> conditions, int first = 100, string after = null, At at = null) =>
            Read("playersWhere", new Fields { { "conditions", conditions }, { "first", first }, { "after", after }, { "at", at } },
                "{players total cursor hasMore}", json => new PlayerPage(json));

        /// <summary>Figures over all players' numbers under one key.</summary>
        public Task<Statistics> Statistics(uint game, Bytes key, Route route = Route.External, int buckets = 10, At at = null) =>
            Read("statistics", new Fields { { "game", game }, { "key", key }, { "route", route }, { "buckets", buckets }, { "at", at } },
                Metasave.Statistics.Selection, json => new Statistics(json));

        /// <summary>Whether a player meets all conditions, at the finalized block unless <paramref name="at"/> says otherwise.</summary>
        public Task<Verdict> Check(string player, IEnumerable<Condition> conditions, At at = null) =>
            Read("check", new Fields { { "player", player }, { "conditions", conditions }, { "at", at } },
                "{passed results values{base64} block" + BlockRef.Selection + "}", json => new Verdict(json));

        /// <summary>A copy of the entries that match, which keeps itself equal to the chain.</summary>
        public LiveView Live(Filter filter = null, LiveOptions options = null) =>
            new LiveView(Connection, filter ?? new Filter(), options ?? new LiveOptions());

        /// <summary>Any query or mutation. Gives its <c>data</c>.</summary>
        public Task<Json> Query(string query, IDictionary<string, object> variables = null) =>
            Connection.Run(() => Connection.Request(query, variables, Connection.Lifetime.Token));

        /// <summary>Ends all of its requests, views and saved games. Call it in <c>OnDestroy</c>, or they outlive play mode.</summary>
        public void Dispose() => Connection.Lifetime.Cancel();

        internal async Task<List<Json>> ReadEntries(Filter filter, At at, string selection)
        {
            selection = "{cursor hasMore entries" + selection + "}";
            for (var attempt = 1; ; attempt++)
            {
                try
                {
                    var page = await Read("entries", new Fields { { "filter", filter }, { "at", at } }, selection);
                    var entries = page["entries"].Items.ToList();
                    while (page["hasMore"].IsTrue)
                    {
                        page = await Read("entries", new Fields { { "filter", filter }, { "after", page["cursor"] } }, selection);
                        entries.AddRange(page["entries"].Items);
                    }
                    return entries;
                }
                // A fork took away the block between two pages.
                catch (MetasaveException error) when (error.Code == "BLOCK_ORPHANED" && attempt < 3) { }
            }
        }

        Task<T> Read<T>(string field, Fields arguments, string selection, Func<Json, T> convert) =>
            Connection.Run(async () => convert(await Read(field, arguments, selection)));

        async Task<Json> Read(string field, Fields arguments, string selection)
        {
            var variables = arguments.WithoutNulls();
            return (await Connection.Request(DocumentOf("query", field, variables, selection), variables, Connection.Lifetime.Token))[field];
        }

        /// <summary>One field, with an argument for each variable.</summary>
        internal static string DocumentOf(string operation, string field, Fields variables, string selection)
        {
            Func<Func<string, string>, string> list = item => variables.Count == 0 ? "" : "(" + string.Join(",", variables.Keys.Select(item)) + ")";
            return operation + list(name => $"${name}:{Types[name]}") + "{" + field + list(name => $"{name}:${name}") + selection + "}";
        }

        static List<Entry> ToEntries(Json json) => json.Items.Select(item => new Entry(item)).ToList();
    }
}
