using System.Collections.Generic;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>What reading a value needs that is not in the chain's storage.</summary>
    sealed class ServerFacts
    {
        const string Query = "query($games:[GameId!]){status{ss58Prefix accountSize}standInManifests(games:$games)" + Manifest.Selection + "}";

        public readonly Json Json;
        public readonly AddressForm Form;
        public readonly Dictionary<uint, Manifest> StandIns;

        public ServerFacts(Json json)
        {
            Json = json;
            Form = AddressForm.Of(json["status"]);
            StandIns = json["standInManifests"].Items.ToDictionary(standIn => (uint)standIn["game"].Number.Value, Manifest.Read);
        }

        public static async Task<ServerFacts> Ask(Connection connection, ViewFilter filter, CancellationToken cancellation) =>
            new ServerFacts(await connection.Request(Query, new Fields { { "games", filter.Games } }, cancellation));
    }

    /// <summary>The manifests that hold at a view's block.</summary>
    sealed class ViewManifests
    {
        public ServerFacts Facts;
        readonly Dictionary<uint, Bytes> published = new Dictionary<uint, Bytes>();
        // Only those that were needed: a view over all games is sent every stranger's.
        readonly Dictionary<uint, Manifest> parsed = new Dictionary<uint, Manifest>();

        public ViewManifests(ServerFacts facts) { Facts = facts; }

        /// <summary>Null for a copy that 0.1.0 wrote.</summary>
        public static ViewManifests Restore(Json stored)
        {
            if (stored.IsNull) return null;
            var manifests = new ViewManifests(new ServerFacts(stored["facts"]));
            foreach (var each in stored["published"].Items) manifests.Publish((uint)each["game"].Number.Value, Bytes.Read(each));
            return manifests;
        }

        public Fields ToFields() => new Fields
        {
            { "facts", Facts.Json },
            { "published", published.Select(each => new Fields { { "game", each.Key }, { "base64", each.Value.Base64 } }) },
        };

        public void Publish(uint game, Bytes value)
        {
            parsed.Remove(game);
            if (value == null) published.Remove(game);
            else published[game] = value;
        }

        public Manifest Of(uint game)
        {
            Manifest manifest;
            if (!parsed.TryGetValue(game, out manifest) && published.ContainsKey(game)) parsed[game] = manifest = Manifest.Parse(published[game]);
            if (manifest == null || manifest.Problem != null) Facts.StandIns.TryGetValue(game, out manifest);
            return manifest;
        }

        public Reading Read(Place place, Bytes value) =>
            ValueCodec.Read(Of(place.Game)?.DeclarationOf(place.PlaceScope, place.Route, place.Key)?.Type, value, Facts.Form);
    }
}
