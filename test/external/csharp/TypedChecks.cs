using System;
using System.Linq;
using System.Threading.Tasks;
using Metasave;

/// <summary>What the SDK makes of manifests and typed values, in the shapes of the TypeScript SDK.</summary>
static class TypedChecks
{
    /// <summary>Takes the sections of manifest-vectors.json.</summary>
    public static object Codec(Json vectors)
    {
        var prefix = vectors["ss58Prefix"].Int.Value;
        var declaring = Manifest.Parse(vectors["declarations"]["manifest"].ToString());
        return new Fields
        {
            { "manifests", vectors["manifests"].Items.Select(each => Show(Manifest.Parse(each["text"].String ?? BytesOf(each)))) },
            { "declarations", vectors["declarations"]["cases"].Items.Select(each => declaring.Keys.ToList().IndexOf(declaring.DeclarationOf(
                Place.ReadEnum<Scope>(each["scope"]), Place.ReadEnum<Route>(each["route"]), Bytes.FromHex(each["keyHex"].String)))) },
            { "values", vectors["values"].Items.Select(each => Value(TypeOf(each), BytesOf(each), prefix)) },
            { "ethereumValues", vectors["ethereumValues"].Items.Select(each => Value(TypeOf(each), BytesOf(each), AddressForm.Ethereum)) },
            { "undeclared", vectors["undeclared"].Items.Select(each => ValueCodec.Read(null, BytesOf(each), prefix).Number) },
            { "comparisons", vectors["comparisons"].Items.Select(each =>
                ValueCodec.Compare(TypeOf(each), BytesOf(each), each["path"].Items.Select(step => step.String), each["decimal"].String)) },
            { "refusals", vectors["refusals"].Items.Select(Refusal) },
        };
    }

    public static async Task<object> Reads(Json options)
    {
        var client = new MetasaveClient(options["url"].String);
        var game = (uint)options["game"].Int;
        string ann = options["ann"].String, ben = options["ben"].String;
        var top = await client.Ranking(game, "lap:1", first: 1);
        var conditions = new[]
        {
            new Condition { Game = game, Key = "xp", Is = Comparison.Eq, Number = 9007199254740993L },
            new Condition { Game = game, Key = "lap:1", Is = Comparison.Lt, Number = 60.5f },
            new Condition { Game = game, Key = "loadout", Path = new[] { "tyres", "0", "grip" }, Is = Comparison.Eq, Number = "0.1" },
        };
        var page = await client.PlayersWhere(conditions);
        var statistics = await client.Statistics(game, "lap:1", buckets: 2);
        var history = await client.History(new Filter { Players = new[] { ann }, Keys = new Bytes[] { "lap:1" } });
        return new Fields
        {
            { "manifests", new[] { Show(await client.Manifest(game)), Show(await client.Manifest(game, new At { Height = 1 })) } },
            { "top", Show(top) },
            { "next", Show(await client.Ranking(game, "lap:1", after: top.Cursor, show: new Bytes[] { "name" })) },
            { "friends", Show(await client.Ranking(game, "lap:1", order: Order.Desc, among: new[] { ben })) },
            { "players", new object[] { page.Players, page.Total, page.HasMore } },
            { "check", (await client.Check(ann, conditions)).Results },
            { "statistics", new Fields
            {
                { "count", statistics.Count }, { "min", statistics.Min }, { "max", statistics.Max }, { "sum", statistics.Sum },
                { "mean", statistics.Mean }, { "median", statistics.Median },
                { "histogram", statistics.Histogram.Select(each => new Fields { { "from", each.From }, { "to", each.To }, { "count", each.Count } }) },
            } },
            { "history", history.Changes.Select(change => new object[] { change.Data, change.Number, change.PreviousData, change.PreviousNumber }) },
        };
    }

    public static Func<string, Json, Task<object>> Watch(string id, MetasaveClient client, Json options)
    {
        var watch = client.WatchRanking((uint)options["game"].Int, "lap:1", ranking => Driver.Emit(id, "rankings", Show(ranking)),
            options: new WatchOptions { PollMs = 50 });
        return (method, args) =>
        {
            watch.Dispose();
            return Task.FromResult<object>(null);
        };
    }

    static Fields Value(DeclaredType type, Bytes bytes, AddressForm form)
    {
        var reading = ValueCodec.Read(type, bytes, form);
        var fits = ValueCodec.Decode(type, bytes, form) != null;
        return new Fields
        {
            { "fits", fits }, { "data", reading.Data }, { "number", reading.Number },
            { "encodes", fits && ValueCodec.Encode(type, reading.Data, form) == bytes },
        };
    }

    static string Refusal(Json vector)
    {
        try { return ValueCodec.Encode(TypeOf(vector), vector["value"]).Hex; }
        catch (MetasaveException error) { return $"{error.Code} {error.Message}"; }
    }

    static DeclaredType TypeOf(Json vector) => vector["type"].IsNull ? null : DeclaredType.From(vector["type"]);

    static Bytes BytesOf(Json vector) => Bytes.FromHex(vector["hex"].String);

    static Fields Show(Manifest manifest) => manifest == null ? null : new Fields
    {
        { "name", manifest.Name }, { "description", manifest.Description }, { "problem", manifest.Problem },
        { "keys", manifest.Keys.Select(key => new Fields
        {
            { "scope", key.Scope }, { "route", key.Route }, { "key", key.Key }, { "type", Json.Parse(key.Type.ToString()) },
            { "unit", key.Unit }, { "better", key.Better }, { "description", key.Description },
        }) },
    };

    static object Show(Ranking ranking) => new Fields
    {
        { "total", ranking.Total }, { "hasMore", ranking.HasMore },
        { "places", ranking.Places.Select(place => new object[] { place.Rank, place.Player, place.Score, place.Entries.Select(entry => entry.Data) }) },
    };
}
