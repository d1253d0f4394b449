using System;
using System.Globalization;

namespace Metasave
{
    public enum Operation { Set, Add, Remove }
    public enum Source { Call, Genesis, Storage }

    public sealed class BlockRef
    {
        internal const string Selection = "{height hash time finalized}";

        public int Height { get; private set; }
        public string Hash { get; private set; }
        /// <summary>In UTC. Null at genesis.</summary>
        public DateTime? Time { get; private set; }
        public bool Finalized { get; private set; }

        internal static BlockRef Final(int height, string hash, DateTime? time) =>
            new BlockRef { Height = height, Hash = hash, Time = time, Finalized = true };

        internal static BlockRef Read(Json json) => json.IsNull ? null : new BlockRef
        {
            Height = json["height"].Int.Value,
            Hash = json["hash"].String,
            Time = json["time"].IsNull
                ? (DateTime?)null
                : DateTime.Parse(json["time"].String, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal),
            Finalized = json["finalized"].IsTrue,
        };

        internal Fields ToFields() => new Fields { { "height", Height }, { "hash", Hash }, { "time", Time }, { "finalized", Finalized } };
    }

    /// <summary>Where a value is stored.</summary>
    public abstract class Place
    {
        internal const string PlaceFields = "game player route key{base64}";

        public uint Game { get; }
        /// <summary>Null for world data.</summary>
        public string Player { get; }
        public Route Route { get; }
        public Bytes Key { get; }

        internal Place(Json json)
        {
            Game = (uint)json["game"].Number.Value;
            Player = json["player"].String;
            Route = ReadEnum<Route>(json["route"]);
            Key = Bytes.Read(json["key"]);
        }

        internal Place(uint game, string player, Route route, Bytes key)
        {
            Game = game;
            Player = player;
            Route = route;
            Key = key;
        }

        internal Place(Place other) : this(other.Game, other.Player, other.Route, other.Key) { }

        internal Scope PlaceScope => Player == null ? Scope.World : Scope.Player;
        internal string PlaceId => IdOf(Game, Player, Route, Key);

        internal static string IdOf(uint game, string player, Route route, Bytes key) =>
            $"{game} {(player == null ? "" : Address.PublicKey(player))} {route} {key.Base64}";

        internal static T ReadEnum<T>(Json json) => (T)Enum.Parse(typeof(T), json.String.Replace("_", ""), true);
    }

    public sealed class Entry : Place
    {
        internal const string Selection = "{" + PlaceFields + " value{base64} data number author updatedAt" + BlockRef.Selection + "}";

        public Bytes Value { get; }
        /// <summary>The value by the game's manifest. Its <c>IsNull</c> is true where the key is undeclared or the value does not fit.</summary>
        public Json Data => Reading.Data;
        /// <summary>An exact decimal, where the declared type is a number. An undeclared key has its int32.</summary>
        public string Number => Reading.Number;
        /// <summary>Null in a verified read, as is <see cref="Author"/>: a proof shows neither.</summary>
        public BlockRef UpdatedAt { get; }
        public string Author { get; }

        internal readonly Reading Reading;

        internal Entry(Json json) : base(json)
        {
            Value = Bytes.Read(json["value"]);
            Reading = new Reading(json["data"], json["number"].String);
            UpdatedAt = BlockRef.Read(json["updatedAt"]);
            Author = json["author"].String;
        }

        internal Entry(Place place, Bytes value, Reading reading, BlockRef updatedAt, string author) : base(place)
        {
            Value = value;
            Reading = reading;
            UpdatedAt = updatedAt;
            Author = author;
        }

        internal Entry(uint game, string player, Route route, Bytes key, Bytes value, Reading reading) : base(game, player, route, key)
        {
            Value = value;
            Reading = reading;
        }

        internal Entry With(Reading reading) => new Entry(this, Value, reading, UpdatedAt, Author);

        internal Fields ToFields() => new Fields
        {
            { "game", Game }, { "player", Player }, { "route", Route }, { "key", new Fields { { "base64", Key.Base64 } } },
            { "value", new Fields { { "base64", Value.Base64 } } }, { "author", Author }, { "updatedAt", UpdatedAt.ToFields() },
        };
    }

    public sealed class Change : Place
    {
        /// <summary>Enough for a live view, which reads the values itself.</summary>
        internal const string StoredFields = "id " + PlaceFields
            + " operation value{base64} previous{base64} source author extrinsic block" + BlockRef.Selection;
        internal const string Selection = "{" + StoredFields + " data number previousData previousNumber}";

        public string Id { get; }
        public Operation Operation { get; }
        /// <summary>The value afterwards. Null: the entry is gone.</summary>
        public Bytes Value { get; }
        /// <summary>The value by the game's manifest. Its <c>IsNull</c> is true where the entry is gone, the key is undeclared or the value does not fit.</summary>
        public Json Data => Reading.Data;
        /// <summary>An exact decimal, where the declared type is a number. An undeclared key has its int32.</summary>
        public string Number => Reading.Number;
        public Bytes Previous { get; }
        public Json PreviousData => PreviousReading.Data;
        public string PreviousNumber => PreviousReading.Number;
        public Source Source { get; }
        public string Author { get; }
        /// <summary>HEIGHT-INDEX</summary>
        public string Extrinsic { get; }
        public BlockRef Block { get; }

        internal Reading Reading, PreviousReading;

        internal Change(Json json) : base(json)
        {
            Id = json["id"].String;
            Operation = ReadEnum<Operation>(json["operation"]);
            Value = Bytes.Read(json["value"]);
            Previous = Bytes.Read(json["previous"]);
            Reading = new Reading(json["data"], json["number"].String);
            PreviousReading = new Reading(json["previousData"], json["previousNumber"].String);
            Source = ReadEnum<Source>(json["source"]);
            Author = json["author"].String;
            Extrinsic = json["extrinsic"].String;
            Block = BlockRef.Read(json["block"]);
        }
    }
}
