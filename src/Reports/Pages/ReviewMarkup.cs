using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;

namespace RecordingPipeline.Reports.Pages;

/// <summary>Writes the viewer in which events are reviewed, and the traces that it shows.</summary>
internal static class ReviewMarkup
{
    private const string TraceFolder = "traces";

    // A piece unpacks in a few milliseconds, and an hour at 20 kHz makes under 300 of them.
    private const int SamplesPerPiece = 1 << 18;

    // With the figures, this keeps a page under 3 MB. It holds about two minutes at 20 kHz.
    private const int MostBytesInPage = 1_250_000;

    public static void WriteControls(Html html) => html.Line($"""
        <div id="viewer" tabindex="0" role="application" aria-label="Review of events">
        <div class="controls"><button type="button" name="previous">Previous <kbd>←</kbd></button>
        <button type="button" name="next">Next <kbd>→</kbd></button>
        <button type="button" name="reject"><span>Reject</span> <kbd>X</kbd></button>
        <button type="button" name="add">Add at the cursor <kbd>A</kbd></button>
        <select name="order" aria-label="Order"><option value="time">In order of time</option>
        <option value="score">Least clear first</option><option value="size">Largest first</option></select>
        <select name="sweep" aria-label="Sweep"></select>
        <label>Go to <input name="time" type="number" step="any"> s</label>
        <button type="button" name="save">Save <kbd>S</kbd></button></div>
        <p id="viewer-status" aria-live="polite"></p>
        <div class="plot-area"></div>
        <p class="note">Click the trace to use the keys. A click or <kbd>Shift</kbd>+<kbd>←</kbd> <kbd>→</kbd> places the
        cursor, and <kbd>Shift</kbd>+<kbd>A</kbd> adds an event of the other sign. <kbd>,</kbd> and <kbd>.</kbd> move along
        the trace, and <kbd>+</kbd> and <kbd>−</kbd> zoom. Every sample is drawn.</p>
        <p id="viewer-tally"></p></div>
        """);

    /// <summary>Traces that would make the page slow go into files beside it, which it loads as they come into view.</summary>
    /// <param name="html">The page, after the scripts of its plots.</param>
    /// <param name="viewer">What to show.</param>
    /// <param name="recording">How the saved file names the recording.</param>
    /// <param name="folder">Of the page.</param>
    public static void WriteDataAndScripts(Html html, EventViewer viewer, string recording, string folder)
    {
        html.Line($"""<script type="application/json" id="review-data">""");
        html.Raw(page =>
        {
            // The default encoder escapes every < and &, so no text can end the script element.
            using var json = new Utf8JsonWriter(page);
            json.WriteStartObject();
            json.WriteString("recording", recording);
            WriteEvents(json, viewer);
            WriteTraces(json, viewer, folder);
            json.WriteEndObject();
        });
        html.Line($"</script>");
        html.Script("review-traces.js");
        html.Script("review-list.js");
        html.Script("review-view.js");
        html.Script("review.js");
    }

    private static void WriteEvents(Utf8JsonWriter json, EventViewer viewer)
    {
        void Column<T>(string name, Func<ViewedEvent, T> value)
            where T : struct =>
                json.WriteBase64String(name, MemoryMarshal.AsBytes(viewer.Events.Select(value).ToArray().AsSpan()));

        json.WriteNumber("mainSign", viewer.MainSign);
        Column("trials", each => each.Trial);
        Column("timesMs", each => each.TimeMs);
        Column("amplitudesMv", each => (float)each.AmplitudeMv);
        Column("scores", each => (float)each.Score);
        json.Objects("decisions", viewer.Decisions, decision =>
        {
            json.WriteString("sweep", decision.Sweep);
            json.Number("timeMs", decision.TimeMs);
            json.WriteString("action", decision.Action);
            json.WriteString("type", decision.Type);
        });
        json.Objects("decided", viewer.Events.Index().Where(each => each.Item.Decision >= 0), each =>
        {
            json.WriteNumber("event", each.Index);
            json.WriteNumber("decision", each.Item.Decision);
        });
    }

    /// <summary>The sweeps are laid end to end and cut into pieces, so that many short sweeps do not make many files.</summary>
    private static void WriteTraces(Utf8JsonWriter json, EventViewer viewer, string folder)
    {
        float[][] traces = [.. viewer.Traces.Trials.Select(trial => trial.VoltageMv)];
        double stepMv = TracePacker.StepMv(traces);
        json.Texts("sweeps", viewer.Traces.Trials.Select(trial => trial.Id));
        json.Number("startMs", viewer.Traces.Samples.StartMs);
        json.Number("stepMs", viewer.Traces.Samples.StepMs);
        json.WriteNumber("samples", viewer.Traces.Samples.Count);
        json.WriteNumber("samplesPerPiece", SamplesPerPiece);
        json.Number("stepMv", stepMv);
        json.WriteStartArray("pieces");
        long bytes = 0;
        foreach (var (index, piece) in Pieces(traces).Index())
        {
            byte[] packed = TracePacker.Pack(piece.Span, stepMv);
            if ((bytes += packed.Length) <= MostBytesInPage)
            {
                json.WriteBase64StringValue(packed);
                continue;
            }

            string name = FormattableString.Invariant($"{index}.js");
            Directory.CreateDirectory(Path.Combine(folder, TraceFolder));
            WritePiece(Path.Combine(folder, TraceFolder, name), packed);
        }

        json.WriteEndArray();
    }

    /// <summary>Through a stream, since the strings of an hour's pieces would add 100 MB of garbage.</summary>
    private static void WritePiece(string path, byte[] packed)
    {
        using FileStream file = ResultFiles.Create(path, bufferBytes: 1 << 12);
        file.Write("document.currentScript.piece = '"u8);
        using (var base64 = new CryptoStream(file, new ToBase64Transform(), CryptoStreamMode.Write, leaveOpen: true))
        {
            base64.Write(packed);
        }

        file.Write("';\n"u8);
    }

    /// <summary>Each is overwritten by the next.</summary>
    private static IEnumerable<ReadOnlyMemory<float>> Pieces(float[][] traces)
    {
        float[] piece = new float[SamplesPerPiece];
        int filled = 0;
        foreach (float[] trace in traces)
        {
            for (int first = 0; first < trace.Length;)
            {
                int count = Math.Min(trace.Length - first, piece.Length - filled);
                Array.Copy(trace, first, piece, filled, count);
                (first, filled) = (first + count, (filled + count) % piece.Length);
                if (filled == 0)
                {
                    yield return piece;
                }
            }
        }

        if (filled > 0)
        {
            yield return piece.AsMemory(0, filled);
        }
    }
}
