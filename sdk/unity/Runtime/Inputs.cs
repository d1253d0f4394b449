using System;

namespace Metasave
{
    public enum Route { External, Internal }
    public enum Scope { World, Player }
    public enum Finality { Best, Finalized }
    public enum Order { Asc, Desc }
    public enum Comparison { Exists, Absent, Eq, Ne, Lt, Lte, Gt, Gte }

    /// <summary>Fields combine with AND, the items of a list with OR. A field left null matches everything.</summary>
    public sealed class Filter : IInput
    {
        public uint[] Games;
        public Scope? Scope;
        public string[] Players;
        public Route? Route;
        public Bytes[] Keys;
        public Bytes KeyPrefix;
        public Filter[] AnyOf;

        Fields IInput.ToFields() => new Fields
        {
            { "games", Games }, { "scope", Scope }, { "players", Players }, { "route", Route },
            { "keys", Keys }, { "keyPrefix", KeyPrefix }, { "anyOf", AnyOf },
        }.WithoutNulls();
    }

    /// <summary>Which state to read. Null: the best indexed block.</summary>
    public sealed class At : IInput
    {
        public int? Height;
        public string Hash;
        public DateTime? Time;
        public bool? Finalized;
        /// <summary>Waits until this height is indexed.</summary>
        public int? AtLeast;
        /// <summary>Waits until the block with this hash is indexed: the way to read your own write.</summary>
        public string Including;

        Fields IInput.ToFields() => new Fields
        {
            { "height", Height }, { "hash", Hash }, { "time", Time },
            { "finalized", Finalized }, { "atLeast", AtLeast }, { "including", Including },
        }.WithoutNulls();
    }

    public sealed class Condition : IInput
    {
        public uint Game;
        public Scope Scope = Scope.Player;
        public Route Route;
        public Bytes Key;
        public Comparison Is;
        public int? Int32;
        public Bytes Value;
        /// <summary>Compares by the key's declared type. Any number, or a decimal as a string.</summary>
        public object Number;
        /// <summary>Leads <see cref="Number"/> into a composite or JSON value, by field names and by indexes from "0".</summary>
        public string[] Path;

        Fields IInput.ToFields() => new Fields
        {
            { "game", Game }, { "scope", Scope }, { "route", Route }, { "key", Key },
            { "is", Is }, { "int32", Int32 }, { "value", Value }, { "path", Path },
            // As text, since the server would read a long as a double.
            { "number", NumberText },
        }.WithoutNulls();

        internal Condition Copy() => (Condition)MemberwiseClone();

        internal string NumberText => Number as string ?? ValueEncoder.DecimalOf(Number)?.ToJson() ?? Number?.ToString();
    }
}
