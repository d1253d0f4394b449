using System;
using System.Collections.Generic;
using System.Text;
using System.Threading.Tasks;
using UnityEngine;

namespace Metasave.Samples
{
    /// <summary>
    /// Grows with the kills in another game, and keeps a saved game. Put it on a cube, with `metasave dev` running.
    /// Everything on chain is public: save nothing that a stranger may not read.
    /// </summary>
    public sealed class LiveWorld : MonoBehaviour
    {
        public string server = "http://127.0.0.1:4350";
        [Tooltip("The game to watch.")]
        public uint otherGame = 1;
        [Tooltip("This game, and the URL of its commit handler. Leave the URL empty to do without saved games.")]
        public uint game = 0;
        public string commitUrl = "";
        [Tooltip("These come from your sign-in.")]
        public string playerId = "player-1", sessionToken = "";

        MetasaveClient client;
        SavedGames saves;

        async void OnEnable()
        {
            client = new MetasaveClient(server);
            client.Live(new Filter { Games = new[] { otherGame }, Scope = Scope.World }).Changed += OnWorldChanged;
            if (commitUrl == "") return;

            saves = new SavedGames(client, new SavedGamesOptions
            {
                Game = game,
                Player = Address.PlayerAddress("sample", playerId),
                CommitUrl = commitUrl,
                Headers = () => new Dictionary<string, string> { { "Authorization", "Bearer " + sessionToken } },
                Policy = ConflictPolicy.MostRecent,
            });
            await Load();
        }

        void OnDisable() => client.Dispose();

        // On the main thread: first with the state as it is, then with each change, and with whatever a fork takes back.
        void OnWorldChanged(EntryUpdate update)
        {
            if (update.Key != "Kills") return;
            var kills = update.Value?.Int32 ?? 0;
            transform.localScale = Vector3.one * (1 + kills / 10f);
            Debug.Log($"Kills: {kills} ({update.Cause})");
        }

        /// <summary>For a button.</summary>
        public async void SaveGame()
        {
            var result = await saves.Commit("autosave", new SaveData
            {
                Blob = Encoding.UTF8.GetBytes(name),
                Description = "The cube",
                Played = TimeSpan.FromSeconds(Time.realtimeSinceStartup),
            });
            Debug.Log($"Saved: {result.Status}");
            if (result.Status == SaveStatus.Superseded) await Load();
        }

        async Task Load()
        {
            try
            {
                var save = await saves.Open("autosave");
                if (save != null) name = Encoding.UTF8.GetString(save.Blob);
            }
            // Offline, with no copy on this device. If the chain has one, the next commit meets it as a conflict.
            catch (MetasaveException error) when (error.IsTransient) { Debug.Log(error.Message); }
        }
    }
}
