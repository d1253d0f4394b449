using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;
using System.Threading;
using System.Threading.Tasks;
using Metasave;

/// <summary>What the SDK makes of proofs, in the shapes of the TypeScript SDK.</summary>
static class VerifiedChecks
{
    /// <summary>Stands in for a server that has a proof for each of some records, or an error for all.</summary>
    sealed class CannedServer : IPlatform
    {
        static readonly Regex Field = new Regex(@"(\w+):proof\(game:(\d+)(?:,player:""(\w+)"")?,route:(\w+)");

        public Json Answers, Errors;

        public Task<HttpReply> Send(HttpCall call, CancellationToken cancellation)
        {
            var data = Field.Matches(new Bytes(call.Body).Json["query"].String).Cast<Match>().ToDictionary(
                field => field.Groups[1].Value, field => Answers[$"{field.Groups[2]} {field.Groups[3]} {field.Groups[4]}"]);
            Bytes body = Json.Write(new Fields { { "data", data }, { "errors", Errors } });
            return Task.FromResult(new HttpReply { Status = 200, Body = body.Data });
        }

        public Task Delay(int ms, CancellationToken cancellation) => Task.Delay(ms, cancellation);
        public ISocket CreateSocket() => null;
        public void Log(Exception error) => Console.Error.WriteLine(error);
    }

    public static object Hashes(Json messages) => messages.Items.Select(hex => Bytes.FromHex(hex.String).Data).Select(message =>
        new Bytes[] { Blake2b.Hash(message, 32), Keccak.Hash(message), Twox.Hash128(message) }.Select(hash => hash.Hex));

    /// <summary>For each, its result or its error. With no <c>trust</c>, a read is the client's own.</summary>
    public static async Task<object> Reads(Json reads)
    {
        var outcomes = new List<object>();
        foreach (var read in reads.Items)
        {
            try { outcomes.Add(await Read(read)); }
            catch (OperationCanceledException) { outcomes.Add("cancelled"); }
            catch (MetasaveException error)
            {
                outcomes.Add(new Fields { { "code", error.Code }, { "isTransient", error.IsTransient }, { "message", error.Message } });
            }
        }
        return outcomes;
    }

    static async Task<object> Read(Json read)
    {
        var player = read["player"].String;
        var game = (uint)(read["game"].Number ?? 0);
        var route = read["route"].IsNull ? (Route?)null : Place.ReadEnum<Route>(read["route"]);
        var keys = Driver.ArrayOf(read["keys"], BytesOf);
        var conditions = Driver.ArrayOf(read["conditions"], ConditionOf);
        using (var client = new MetasaveClient(read["url"].String ?? "http://canned.invalid", new ClientOptions
        {
            ApiKey = read["apiKey"].String,
            TimeoutMs = read["timeoutMs"].Int ?? 30000,
            Platform = read["url"].IsNull ? new CannedServer { Answers = read["answers"], Errors = read["errors"] } : null,
        }))
        {
            if (read["trust"].IsNull)
            {
                var at = new At { Hash = read["at"].String };
                if (conditions != null) return Show(await client.Check(player, conditions, at));
                return (await (player == null ? client.World(game, route, keys, at) : client.Player(player, game, route, keys, at))).Select(Show);
            }
            var verified = new VerifiedMetasave(client, OptionsOf(read, client));
            if (!read["now"].IsNull) verified.Clock = () => DateTimeOffset.FromUnixTimeMilliseconds((long)read["now"].Number).UtcDateTime;
            if (conditions != null) return Show(await verified.Check(player, conditions));
            var found = await (read.Names.Contains("player") ? verified.Player(player, game, route, keys) : verified.World(game, route, keys));
            return new Fields { { "entries", found.Entries.Select(Show) }, { "block", found.Block.ToFields() } };
        }
    }

    static VerifiedOptions OptionsOf(Json read, MetasaveClient client)
    {
        var trust = read["trust"];
        var options = new VerifiedOptions
        {
            Trust = trust.IsArray ? Trust.Nodes(Driver.ArrayOf(trust, url => url.String)) : Trust.Function(_ => Give(trust.String, client)),
        };
        if (read.Names.Contains("maxAgeMs")) options.MaxAge = read["maxAgeMs"].IsNull ? (TimeSpan?)null : TimeSpan.FromMilliseconds(read["maxAgeMs"].Number.Value);
        if (!read["pallet"].IsNull) options.Pallet = read["pallet"].String;
        if (!read["addressForm"].IsNull) options.AddressForm = read["addressForm"].Int ?? AddressForm.Ethereum;
        return options;
    }

    static Task<string> Give(string hash, MetasaveClient client)
    {
        Driver.Loop.Require();
        if (hash == "throw") throw new InvalidOperationException("no peers");
        if (hash == "dispose") client.Dispose();
        return hash == "never" || hash == "dispose" ? new TaskCompletionSource<string>().Task : Task.FromResult(hash);
    }

    static Bytes BytesOf(Json given) => given.IsObject ? Bytes.FromHex(given["hex"].String) : given.String;

    static Condition ConditionOf(Json json) => new Condition
    {
        Game = (uint)json["game"].Number.Value,
        Scope = json["scope"].IsNull ? Scope.Player : Place.ReadEnum<Scope>(json["scope"]),
        Route = json["route"].IsNull ? Route.External : Place.ReadEnum<Route>(json["route"]),
        Key = BytesOf(json["key"]),
        Is = Place.ReadEnum<Comparison>(json["is"]),
        Int32 = json["int32"].Int,
        Value = BytesOf(json["value"]),
        Number = json["number"].Raw,
        Path = Driver.ArrayOf(json["path"], step => step.String),
    };

    static object Show(Entry entry) => new Fields
    {
        { "game", entry.Game }, { "player", entry.Player }, { "route", entry.Route }, { "key", entry.Key.Hex }, { "value", entry.Value.Hex },
        { "data", entry.Data }, { "number", entry.Number },
    };

    static object Show(Verdict verdict) => new Fields
    {
        { "passed", verdict.Passed }, { "results", verdict.Results }, { "values", verdict.Values.Select(value => value?.Hex) }, { "block", verdict.Block.ToFields() },
    };
}
