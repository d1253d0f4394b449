using System;
using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    public enum Better { Higher, Lower }

    public sealed class DeclaredKey
    {
        public Scope Scope { get; internal set; }
        /// <summary>Null for both routes.</summary>
        public Route? Route { get; internal set; }
        /// <summary>One that ends in <c>*</c> stands for all with that start.</summary>
        public string Key { get; }
        public DeclaredType Type { get; internal set; }
        public string Unit { get; internal set; }
        /// <summary>Unless given, Higher for a number and null for any other type.</summary>
        public Better? Better { get; internal set; }
        public string Description { get; internal set; }

        readonly Bytes start;
        readonly bool isPattern;

        internal DeclaredKey(string key)
        {
            Key = key;
            isPattern = key.EndsWith("*", StringComparison.Ordinal);
            start = isPattern ? key.Substring(0, key.Length - 1) : key;
        }

        internal bool Matches(Scope scope, Route route, Bytes key) =>
            scope == Scope && (Route ?? route) == route && (isPattern ? key.StartsWith(start) : key == start);

        /// <summary>An exact key beats a start, a longer start a shorter one, and then one with a route one without.</summary>
        internal int Precedence => (isPattern ? start.Size : Limits.KeyBytes + 1) * 2 + (Route == null ? 0 : 1);
    }

    /// <summary>What a game says that its keys mean.</summary>
    public sealed class Manifest
    {
        /// <summary>A game's manifest is the value of this key, in its world, on the Internal route.</summary>
        public const string Key = "$manifest";
        internal const string Selection = "{game name description problem keys{scope route key type unit better description}}";
        static readonly Bytes KeyBytes = Key;

        public string Name { get; internal set; }
        public string Description { get; internal set; }
        public IReadOnlyList<DeclaredKey> Keys { get; internal set; } = new DeclaredKey[0];
        /// <summary>Why it counts as none. The other fields are then empty, or from a server those of its stand-in.</summary>
        public string Problem { get; internal set; }

        internal Manifest() { }

        /// <summary>Never throws. One with a mistake has no keys, and <see cref="Problem"/> says where and why.</summary>
        public static Manifest Parse(Bytes bytes)
        {
            try { return ManifestParser.Parse(bytes); }
            catch (FormatException mistake) { return new Manifest { Problem = mistake.Message }; }
        }

        /// <summary>The declaration that holds for an entry, or null. The manifest's own entry has none.</summary>
        public DeclaredKey DeclarationOf(Scope scope, Route route, Bytes key) => IsItsPlace(scope, route, key) ? null
            : Keys.Where(declared => declared.Matches(scope, route, key)).OrderByDescending(declared => declared.Precedence).FirstOrDefault();

        internal static bool IsItsPlace(Scope scope, Route route, Bytes key) => scope == Scope.World && route == Route.Internal && key == KeyBytes;

        /// <summary>From the API's answer.</summary>
        internal static Manifest Read(Json json)
        {
            if (json.IsNull) return null;
            var manifest = ManifestParser.ContentOf(json);
            manifest.Problem = json["problem"].String;
            return manifest;
        }
    }

    /// <summary>What keeps a stranger's manifest cheap. Texts are measured in bytes of UTF-8.</summary>
    static class Limits
    {
        public const int Bytes = 65536, Keys = 256, Nesting = 8, Members = 256, ArrayLength = 4096;
        public const int KeyBytes = 256, NameBytes = 128, DescriptionBytes = 2048, JsonNesting = 64, Parts = 16384;
    }
}
