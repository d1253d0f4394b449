using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    /// <summary>A view's filter as it was given, whatever the game does to that object later.</summary>
    sealed class ViewFilter
    {
        readonly Json json;

        public ViewFilter(Filter filter) { json = Json.Parse(Json.Write(filter)); }

        /// <summary>The games whose entries it can match. Null: any.</summary>
        public List<double?> Games => GamesOf(json);

        /// <summary>What the view asks the feed for: its own entries and their games' manifests, which so arrive in the chain's order.</summary>
        public Json WithManifests()
        {
            // The server follows a plain filter more cheaply than alternatives.
            if (Games?.All(game => CoversManifest(json, game)) ?? CoversManifest(json, null)) return json;
            var own = json.Names.Where(name => name != "games").ToDictionary(name => name, name => json[name]);
            var manifests = new Filter { Scope = Scope.World, Route = Route.Internal, Keys = new Bytes[] { Manifest.Key } };
            return Json.Parse(Json.Write(new Fields { { "games", Games }, { "anyOf", new object[] { own, manifests } } }));
        }

        /// <summary>Whether the game's manifest is itself among the entries that match.</summary>
        public bool CoversManifest(uint game) => CoversManifest(json, game);

        public override string ToString() => json.ToString();

        static List<double?> GamesOf(Json filter)
        {
            if (!filter["games"].IsNull) return filter["games"].Items.Select(game => game.Number).ToList();
            var branches = filter["anyOf"].Items.Select(GamesOf).ToList();
            return filter["anyOf"].IsNull || branches.Contains(null) ? null : branches.SelectMany(games => games).Distinct().ToList();
        }

        static bool CoversManifest(Json filter, double? game)
        {
            Bytes key = Manifest.Key;
            return filter["players"].IsNull && filter["scope"].String != "PLAYER" && filter["route"].String != "EXTERNAL"
                && key.StartsWith(Bytes.FromHex(filter["keyPrefix"]["hex"].String ?? ""))
                && (filter["games"].IsNull || filter["games"].Items.Any(each => each.Number == game))
                && (filter["keys"].IsNull || filter["keys"].Items.Any(each => each["hex"].String == key.Hex))
                && (filter["anyOf"].IsNull || filter["anyOf"].Items.Any(branch => CoversManifest(branch, game)));
        }
    }
}
