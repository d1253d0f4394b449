#if !UNITY_WEBGL || UNITY_EDITOR
using System;
using System.IO;
using System.Net;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>The base class library's HTTP, sockets and timers: the default everywhere but in a WebGL build.</summary>
    public sealed class DotNetPlatform : IPlatform
    {
        const int ChunkSize = 65536;

        public Task Delay(int ms, CancellationToken cancellation) => Task.Delay(ms, cancellation);

        public ISocket CreateSocket() => new DotNetSocket();

        public void Log(Exception error)
        {
#if UNITY_2019_4_OR_NEWER
            UnityEngine.Debug.LogException(error);
#else
            Console.Error.WriteLine(error);
#endif
        }

        // Looking up a proxy or a name can block, which must not cost the game a frame.
        public Task<HttpReply> Send(HttpCall call, CancellationToken cancellation) => Task.Run(() => Exchange(call, cancellation));

        static async Task<HttpReply> Exchange(HttpCall call, CancellationToken cancellation)
        {
            var request = WebRequest.CreateHttp(call.Url);
            // By default two long polls would hold up every other request.
            request.ServicePoint.ConnectionLimit = Math.Max(request.ServicePoint.ConnectionLimit, 64);
            request.ServicePoint.Expect100Continue = false;
            request.ServicePoint.UseNagleAlgorithm = false;
            request.AutomaticDecompression = DecompressionMethods.GZip;
            request.Timeout = request.ReadWriteTimeout = Timeout.Infinite;
            foreach (var header in call.Headers) request.Headers[header.Key] = header.Value;

            var aborted = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
            using (var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation))
            using (silence.Token.Register(request.Abort))
            using (silence.Token.Register(() => aborted.TrySetResult(true)))
            {
                silence.CancelAfter(call.TimeoutMs);
                var transfer = Transfer(request, call, silence);
                // Nothing here may depend on an aborted request ever ending.
                await Task.WhenAny(transfer, aborted.Task);
                if (transfer.Status == TaskStatus.RanToCompletion || !silence.IsCancellationRequested) return await transfer;
                throw new TimeoutException($"silent for {call.TimeoutMs} ms");
            }
        }

        static async Task<HttpReply> Transfer(HttpWebRequest request, HttpCall call, CancellationTokenSource silence)
        {
            if (call.Body != null) await Upload(request, call, silence);
            using (var response = await ResponseTo(request))
            {
                var body = await Download(response, call, silence);
                return new HttpReply { Status = (int)response.StatusCode, Body = body, RetryAfter = response.Headers["Retry-After"] };
            }
        }

        static async Task Upload(HttpWebRequest request, HttpCall call, CancellationTokenSource silence)
        {
            request.Method = "POST";
            request.ContentType = call.ContentType;
            request.ContentLength = call.Body.Length;
            using (var stream = await request.GetRequestStreamAsync())
            {
                for (var offset = 0; offset < call.Body.Length; offset += ChunkSize)
                {
                    await stream.WriteAsync(call.Body, offset, Math.Min(ChunkSize, call.Body.Length - offset), silence.Token);
                    silence.CancelAfter(call.TimeoutMs);
                }
            }
        }

        static async Task<HttpWebResponse> ResponseTo(HttpWebRequest request)
        {
            try { return (HttpWebResponse)await request.GetResponseAsync(); }
            catch (WebException error) when (error.Response != null) { return (HttpWebResponse)error.Response; }
        }

        static async Task<byte[]> Download(HttpWebResponse response, HttpCall call, CancellationTokenSource silence)
        {
            var body = new MemoryStream();
            var chunk = new byte[ChunkSize];
            using (var stream = response.GetResponseStream())
            {
                for (int size; (size = await stream.ReadAsync(chunk, 0, chunk.Length, silence.Token)) > 0;)
                {
                    call.CheckReplySize(body.Length + size);
                    body.Write(chunk, 0, size);
                    silence.CancelAfter(call.TimeoutMs);
                }
            }
            return body.ToArray();
        }
    }
}
#endif
