using System.Buffers;
using System.Buffers.Text;
using System.Text;
using OxyPlot;

namespace RecordingPipeline.Reports.Figures;

/// <summary>
/// Exports a plot through OxyPlot's SVG writer, but spells out the points of lines and polygons itself: OxyPlot spends most of a
/// report's time on formatting them.
/// </summary>
internal sealed class SvgCanvas : SvgRenderContext
{
    private readonly List<ScreenPoint[]> outlines = [];

    private SvgCanvas(Stream stream, int width, int height, OxyColor background)
        : base(stream, width, height, isDocument: true, new ArialMetrics(), background, useVerticalTextAlignmentWorkaround: true)
    {
    }

    public static byte[] Export(PlotModel model, int width, int height)
    {
        using var stream = new MemoryStream();
        using var canvas = new SvgCanvas(stream, width, height, model.Background);
        ((IPlotModel)model).Update(updateData: true);
        ((IPlotModel)model).Render(canvas, new OxyRect(0, 0, width, height));
        canvas.Complete();
        canvas.Flush();

        // OxyPlot writes no view box, and without one a figure is cropped instead of scaled when its size is changed.
        ReadOnlySpan<byte> rest = stream.ToArray();
        var svg = new ArrayBufferWriter<byte>(rest.Length + 16 * canvas.outlines.Sum(outline => outline.Length));
        CopyThrough("<svg "u8, ref rest, svg);
        svg.Write(Encoding.UTF8.GetBytes(FormattableString.Invariant($"viewBox=\"0 0 {width} {height}\" ")));
        foreach (ScreenPoint[] outline in canvas.outlines)
        {
            // Text cannot hold a bare <, so this finds only the elements.
            CopyThrough("<poly"u8, ref rest, svg);
            CopyThrough("points=\""u8, ref rest, svg);
            for (int index = 0; index < outline.Length; index++)
            {
                svg.Write(index == 0 ? [] : " "u8);
                Write(outline[index].X, svg);
                svg.Write(","u8);
                Write(outline[index].Y, svg);
            }
        }

        svg.Write(rest);
        return svg.WrittenSpan.ToArray();
    }

    public override void DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray,
        LineJoin lineJoin)
    {
        outlines.Add([.. points]);
        base.DrawLine([], stroke, thickness, edgeRenderingMode, dashArray, lineJoin);
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[] dashArray, LineJoin lineJoin)
    {
        outlines.Add([.. points]);
        base.DrawPolygon([], fill, stroke, thickness, edgeRenderingMode, dashArray, lineJoin);
    }

    private static void CopyThrough(ReadOnlySpan<byte> mark, ref ReadOnlySpan<byte> rest, ArrayBufferWriter<byte> svg)
    {
        int end = rest.IndexOf(mark) + mark.Length;
        svg.Write(rest[..end]);
        rest = rest[end..];
    }

    /// <summary>To a hundredth of a pixel, which is 3 micrometres in print.</summary>
    private static void Write(double pixels, ArrayBufferWriter<byte> svg)
    {
        long scaled = (long)Math.Round(Math.Clamp(pixels, -1e12, 1e12) * 100);
        Span<byte> text = svg.GetSpan(32);
        int length = 0;
        if (scaled < 0)
        {
            text[length++] = (byte)'-';
        }

        (long whole, long hundredths) = Math.DivRem(Math.Abs(scaled), 100);
        Utf8Formatter.TryFormat(whole, text[length..], out int digits);
        length += digits;
        text[length] = (byte)'.';
        (text[length + 1], text[length + 2]) = ((byte)('0' + hundredths / 10), (byte)('0' + hundredths % 10));
        svg.Advance(length + 3);
    }
}
