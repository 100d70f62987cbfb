using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;

namespace RecordingPipeline.Ingest.Files;

internal enum NumberKind
{
    Signed,
    Unsigned,
    Floating,
}

/// <summary>Value = stored x factor + offset, computed in double precision and rounded once.</summary>
internal readonly record struct Scaling(double Factor, double Offset = 0)
{
    public static Scaling None => new(1);

    /// <summary>Stored numbers that stand for a missing sample.</summary>
    public double[]? Fills { get; init; }

    public Scaling Times(double factor) => this with { Factor = Factor * factor, Offset = Offset * factor };

    public double Apply(double stored) => Fills?.Contains(stored) == true ? double.NaN : (stored * Factor) + Offset;
}

/// <summary>How a file stores its numbers: integers of 1 to 8 bytes or IEEE floats of 2 to 8, in either byte order.</summary>
internal readonly record struct NumberFormat(NumberKind Kind, int Size, bool IsBigEndian = false)
{
    public static NumberFormat Float32 => new(NumberKind.Floating, 4);

    public double DecodeOne(ReadOnlySpan<byte> source)
    {
        double value = 0;
        Decode(source, 1, new Span<double>(ref value), Scaling.None);
        return value;
    }

    /// <summary>For metadata: the decimal that was typed, a gain of 0.001 and not of 0.00100000005.</summary>
    public static double AsTyped(float value) =>
        double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    public double DecodeAsTyped(ReadOnlySpan<byte> source) =>
        this is { Kind: NumberKind.Floating, Size: 4 } ? AsTyped((float)DecodeOne(source)) : DecodeOne(source);

    /// <summary>Fills the destination from every <paramref name="stride"/>-th number of the source.</summary>
    public void Decode<T>(ReadOnlySpan<byte> source, int stride, Span<T> destination, Scaling scaling)
        where T : struct, INumberBase<T>
    {
        switch (Kind, Size)
        {
            case (NumberKind.Floating, 2): Convert<Half, T>(source, stride, destination, scaling); break;
            case (NumberKind.Floating, 4): Convert<float, T>(source, stride, destination, scaling); break;
            case (NumberKind.Floating, 8): Convert<double, T>(source, stride, destination, scaling); break;
            case (NumberKind.Signed, 1): Convert<sbyte, T>(source, stride, destination, scaling); break;
            case (NumberKind.Signed, 2): Convert<short, T>(source, stride, destination, scaling); break;
            case (NumberKind.Signed, 4): Convert<int, T>(source, stride, destination, scaling); break;
            case (NumberKind.Signed, 8): Convert<long, T>(source, stride, destination, scaling); break;
            case (NumberKind.Unsigned, 1): Convert<byte, T>(source, stride, destination, scaling); break;
            case (NumberKind.Unsigned, 2): Convert<ushort, T>(source, stride, destination, scaling); break;
            case (NumberKind.Unsigned, 4): Convert<uint, T>(source, stride, destination, scaling); break;
            case (NumberKind.Unsigned, 8): Convert<ulong, T>(source, stride, destination, scaling); break;
            default: throw new InvalidDataException($"there are no numbers of {Size} bytes");
        }
    }

    private void Convert<TStored, T>(ReadOnlySpan<byte> source, int stride, Span<T> destination, Scaling scaling)
        where TStored : struct, INumberBase<TStored>
        where T : struct, INumberBase<T>
    {
        ReadOnlySpan<TStored> stored = MemoryMarshal.Cast<byte, TStored>(source);
        for (int index = 0; index < destination.Length; index++)
        {
            TStored value = IsBigEndian ? Reversed(stored[index * stride]) : stored[index * stride];
            destination[index] = T.CreateTruncating((double.CreateTruncating(value) * scaling.Factor) + scaling.Offset);
        }

        foreach (double fill in scaling.Fills ?? [])
        {
            // A float is compared in its own precision. An integer type may not hold the fill value at all.
            TStored storedFill = TStored.CreateSaturating(fill);
            bool isHeld = Kind == NumberKind.Floating || double.CreateTruncating(storedFill) == fill;
            storedFill = IsBigEndian ? Reversed(storedFill) : storedFill;
            for (int index = 0; isHeld && index < destination.Length; index++)
            {
                destination[index] = stored[index * stride] == storedFill ? T.CreateTruncating(double.NaN) : destination[index];
            }
        }
    }

    private static TStored Reversed<TStored>(TStored value)
        where TStored : struct
    {
        MemoryMarshal.AsBytes(new Span<TStored>(ref value)).Reverse();
        return value;
    }
}
